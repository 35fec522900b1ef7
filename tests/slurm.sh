#!/usr/bin/env bash
# `vagal run --slurm` against a real Slurm of one node, which this starts on loopback and stops again.
# Usage: slurm.sh VAGAL. It needs munge, slurmctld, slurmd and slurm-client, and runs as root.
set -euo pipefail
work=$(mktemp -d)
chmod 755 "$work"
daemons=()
finish() {
  local status=$?
  ((status == 0)) || tail -n 15 "$work"/*.log >&2
  kill "${daemons[@]}" 2>/dev/null || true
  wait
  rm -rf "$work"
}
trap finish EXIT

free_port() { python3 -c 'import socket; s = socket.socket(); s.bind(("127.0.0.1", 0)); print(s.getsockname()[1])'; }
export SLURM_CONF=$work/slurm.conf
cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=$(free_port)
SlurmdPort=$(free_port)
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
AuthInfo=socket=$work/munge.socket
SlurmUser=root
StateSaveLocation=$work
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=main Nodes=localhost Default=YES
PartitionName=other Nodes=localhost
CONF
head -c 128 /dev/urandom >"$work/munge.key"
chmod 400 "$work/munge.key"
munged --foreground --force --key-file "$work/munge.key" --socket "$work/munge.socket" \
  --pid-file "$work/munge.pid" --seed-file "$work/munge.seed" 2>"$work/munge.log" &
daemons+=($!)
eventually() {
  for _ in {1..120}; do
    if "$@"; then return; fi
    sleep 0.5
  done
  echo "never true: $*" >&2 && false
}
eventually test -S "$work/munge.socket"
slurmctld -D >"$work/slurmctld.log" 2>&1 &
daemons+=($!)
slurmd -D -N localhost >"$work/slurmd.log" 2>&1 &
daemons+=($!)
is_idle() { [[ $(sinfo --noheader --partition main --format %t) == idle && -z $(squeue --noheader) ]]; }
eventually is_idle

says() { grep -qF -- "$1" "$work/said.log" || { echo "it did not say: $1" >&2 && false; }; }
same_as_local() {
  "$vagal" run . --no-cache --out "$work/local" >/dev/null
  diff -r --exclude .vagal "$work/local" "$1"
}

folder="$work/Anna's \"pilot\" \$HOME; \`id\`"
vagal="$folder/vagal"
mkdir "$folder"
cp "$1" "$vagal"
cd "$folder"
"$vagal" init . >/dev/null

echo "a failed task is reported, and no results are written"
mv rr/02_after.csv "$work/kept.csv"
echo "not a recording" >rr/02_after.csv
"$vagal" run . --slurm --tasks 4 -- --partition other --comment "it's mine" >"$work/said.log" 2>&1 && exit 1
says "submitted 4 of 4 tasks"
says "1 of 4 tasks failed: 3"
says "did not finish rr/02_after.csv"
test ! -e results/report.html
[[ $(squeue --states all --noheader --format '%P %k' | sort -u) == "other it's mine" ]]

echo "only that task is redone, and the results are a local run's"
mv "$work/kept.csv" rr/02_after.csv
"$vagal" run . --slurm --tasks 4 >"$work/said.log" 2>&1
says "submitted 1 of 4 tasks"
says "28 recordings from the cache"
grep -q ", 1 computed now" results/.vagal/slurm/task-*-3.log
same_as_local results

echo "a task that is cancelled counts as failed, also in a folder whose name Slurm reads as a pattern"
out='100%j \ results'
"$vagal" run . --out "$out" --slurm --tasks 2 --no-wait -- --hold >"$work/said.log" 2>&1
read -r array statistics < <(grep -oP 'as job \K\d+' "$work/said.log" | paste -s)
scancel "${array}_2"
scontrol release "${array}_1" "$statistics"
eventually is_idle
grep -q "1 of 2 tasks failed: 2" "$out/.vagal/slurm/statistics-$statistics.log"
"$vagal" run . --out "$out" --slurm --tasks 2 >"$work/said.log" 2>&1
says "submitted 1 of 2 tasks"
same_as_local "$out"

echo "an option that sbatch refuses is passed back"
"$vagal" run . --slurm -- --partition none >"$work/said.log" 2>&1 && exit 1
says "sbatch refused the job"
echo "all hold"
