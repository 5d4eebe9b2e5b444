from spea2plus.cli import main

main()
