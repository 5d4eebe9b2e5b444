#!/bin/sh
# Prints running, success or failed for the job that the submit command's answer names.
# A job has failed if it left no status and the scheduler will not run it any more.
job=$(echo "$1" | grep -oE '[0-9]+' | head -n 1)
record=.snakemake/exits/$job
patience=30  # Seconds for a file to cross the network.
commands="squeue bjobs qstat"

# Lists your waiting and running jobs with one of these commands, a line each that starts with
# its number. It fails if the scheduler does not answer.
queue() {
    case $1 in
    squeue)
        squeue --noheader --all --user "$(id -un)" --format %A
        ;;
    bjobs)
        # Some versions of LSF report an empty queue as an error.
        jobs=$(bjobs -noheader 2>&1) || echo "$jobs" | grep -q 'No .*job found' || return
        echo "$jobs" | awk '$3 !~ /^(DONE|EXIT|ZOMBI)$/'
        ;;
    qstat)
        jobs=$(qstat -u "$(id -un)") || return
        # Grid Engine keeps a job in an error state, such as Eqw, until it is deleted.
        if echo "$jobs" | grep -qE "^ *$job +([^ ]+ +){3}E[a-zA-Z]+ "; then
            qdel "$job" > /dev/null
            return
        fi
        # PBS may go on listing jobs that are completed or finished.
        echo "$jobs" | awk 'NF < 11 || $(NF - 1) !~ /^[CF]$/'
        ;;
    esac
}

end() {
    rm -f "$record" "$record.gone" "$record.command"
    echo "$1"
    exit
}

# Snakemake shows the message and stops, whereas after `failed` it would submit the job again.
give_up() {
    printf '%s\n' "$@" "Jobs that are already submitted have not been cancelled." >&2
    exit 1
}

[ -n "$job" ] || give_up "The submit command answered '$1', which has no job number." \
    "Edit cluster-generic-submit-cmd in ${0%/*}/config.yaml so that it prints that number first."
mkdir -p .snakemake/exits
if [ -s "$record" ]; then
    [ "$(cat "$record")" = 0 ] && end success
    end failed
fi

# A machine may have the commands of several schedulers. The one that has listed the job decides.
[ -s "$record.command" ] && commands=$(cat "$record.command")
known= missed=
for command in $commands; do
    command -v "$command" > /dev/null || continue
    known=yes
    # A scheduler that does not answer says nothing about the job.
    listed=$(queue "$command" 2> /dev/null) || continue
    if echo "$listed" | grep -qE "^ *$job([^0-9]|\$)"; then
        echo "$command" > "$record.command"
        missed=
        break
    fi
    missed=yes
done
[ -n "$known" ] || give_up "Cannot ask about job $job: none of these is on PATH: $commands." \
    "For another scheduler, add its command to 'commands' and 'queue' in $0," \
    "and the variable with its job's number to 'job' in ${0%/*}/jobscript.sh."

if [ -n "$missed" ]; then
    [ -s "$record.gone" ] || date +%s > "$record.gone"
    [ $(($(date +%s) - $(cat "$record.gone"))) -ge $patience ] && end failed
else
    rm -f "$record.gone"
fi
echo running
