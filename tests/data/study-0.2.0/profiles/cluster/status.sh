#!/bin/sh
# Prints running, success or failed for the job that the submit command's answer names.
# A job has failed if it left no status and the scheduler no longer lists it.
job=$(echo "$1" | grep -oE '[0-9]+' | head -n 1)
record=.snakemake/exits/$job
patience=30  # Seconds for a file to cross the network.

# Lists your waiting and running jobs, a line each that starts with its number.
queue() {
    if command -v squeue > /dev/null; then
        squeue --noheader --all --user "$(id -un)" --format %A
    elif command -v bjobs > /dev/null; then
        bjobs -noheader
    else
        qstat -u "$(id -un)"
    fi
}

end() {
    rm -f "$record" "$record.gone"
    echo "$1"
    exit
}

mkdir -p .snakemake/exits
if [ -s "$record" ]; then
    [ "$(cat "$record")" = 0 ] && end success
    end failed
fi
# A scheduler that does not answer says nothing about the job.
if listed=$(queue 2> /dev/null) && ! echo "$listed" | grep -qE "^ *$job([^0-9]|\$)"; then
    [ -s "$record.gone" ] || date +%s > "$record.gone"
    [ $(($(date +%s) - $(cat "$record.gone"))) -ge $patience ] && end failed
else
    rm -f "$record.gone"
fi
echo running
