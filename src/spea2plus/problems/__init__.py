"""The built-in problems, all maximized. A new one is a file here and an entry below."""

from spea2plus.problems import cocz, lotz, ojzj, omm, otzt

PROBLEMS = {p.name: p for p in (otzt.OTZT, omm.OMM, lotz.LOTZ, ojzj.OJZJ, cocz.COCZ)}
