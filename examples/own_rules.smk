# Rules of your own. Copy them into a study's Snakefile, below the `include:`.


# This adds a table from the experiments `small` and `large`. Call it by
# `snakemake --cores 2 pooled`, or add its output to the inputs of `all`.
rule pooled:
    input:
        expand("results/{name}/summary.csv", name=["small", "large"]),
    output:
        "results/pooled/summary.csv",
    run:
        import pandas as pd

        pd.concat(map(pd.read_csv, input)).to_csv(output[0], index=False)


# This replaces a shipped rule: it has the same outputs, and priority. The report then shows your
# figure with the usual caption.
rule my_runtime:
    input:
        "results/{experiment}/runs.parquet",
    output:
        "results/{experiment}/runtime.png",
        "results/{experiment}/runtime.pdf",
    run:
        import pandas as pd

        figure = spea2plus.plot(pd.read_parquet(input[0]), "mu", "median_evaluations")
        for path in output:
            figure.savefig(path)


ruleorder: my_runtime > draw


# This applies a shipped rule to other files. Name the outputs that you want, or list them in the
# shipped rule's order.
use rule summarize as summarize_mine with:
    input:
        "mine.parquet",
    output:
        summary="mine.csv",
    log:
        "mine.log",
