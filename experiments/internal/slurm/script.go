package slurm

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"
)

// Script is the batch script of one job array.
type Script struct {
	Name string // file name
	Text string
}

// defaultMaxArraySize is the limit of a cluster that sets none.
const defaultMaxArraySize = 1001

// Scripts returns what Run would submit, in order, without calling Slurm or writing a file.
func Scripts(o Options, stages []Stage) ([]Script, error) {
	o, err := o.resolved()
	if err != nil {
		return nil, err
	}
	o.MaxArraySize = cmp.Or(o.MaxArraySize, defaultMaxArraySize)
	arrays, err := layOut(o, stages)
	if err != nil {
		return nil, err
	}
	scripts := make([]Script, len(arrays))
	for i, a := range arrays {
		scripts[i] = Script{Name: a.scriptName(), Text: a.script(o)}
	}
	return scripts, nil
}

// script keeps free text out of the header, where sbatch has quoting rules of its own. Below the
// first command sbatch reads no further, and the shell's quoting is enough.
func (a *array) script(o Options) string {
	var b strings.Builder
	b.WriteString("#!/bin/sh\n")
	for _, d := range a.directives(o) {
		fmt.Fprintf(&b, "#SBATCH --%s\n", d)
	}
	if len(a.after) > 0 {
		names := make([]string, len(a.after))
		for i, before := range a.after {
			names[i] = before.name
		}
		fmt.Fprintf(&b, "# Submitted with --dependency=afterok on: %s\n", strings.Join(names, " "))
	}
	fmt.Fprintf(&b, "\nexit_file=\"$PWD/%s\"\n", a.exitName("$SLURM_ARRAY_TASK_ID"))
	b.WriteString("case \"$SLURM_ARRAY_TASK_ID\" in\n")
	for i, t := range a.tasks {
		fmt.Fprintf(&b, "%d) name=%s; set -- %s ;;\n", i, quote(t.Name), quoteAll(t.Args))
	}
	fmt.Fprintf(&b, `*) echo 'submit this script with sbatch' >&2; exit 2 ;;
esac
printf 'task: %%s\nnode: %%s\n' "$name" "$SLURMD_NODENAME"
cd %s && GOMAXPROCS=%d "$@"
status=$?
echo "$status" >"$exit_file"
exit "$status"
`, quote(o.WorkDir), a.cpus)
	return b.String()
}

func (a *array) directives(o Options) []string {
	d := []string{
		"job-name=" + a.jobName(o),
		fmt.Sprintf("array=0-%d", len(a.tasks)-1),
		"nodes=1",
		"ntasks=1",
		fmt.Sprintf("cpus-per-task=%d", a.cpus),
		fmt.Sprintf("mem=%dM", a.memoryMiB),
		"output=" + a.logName("%a"),
		"export=ALL",
		"no-requeue", // so that an ended task stays ended
	}
	if len(a.after) > 0 {
		// Without this, a job whose dependency has failed stays pending for ever.
		d = append(d, "kill-on-invalid-dep=yes")
	}
	for _, s := range o.settings() {
		if s.value != "" {
			d = append(d, s.option+"="+s.value)
		}
	}
	if o.Exclusive {
		d = append(d, "exclusive")
	}
	return d
}

var (
	plainWord = regexp.MustCompile(`^[a-zA-Z0-9_./=,+-]+$`)
	// sbatch refuses a script in which a line feed follows a carriage return.
	quoteEscapes = strings.NewReplacer(`'`, `'\''`, "\r", "\r''")
)

// quote returns a shell word that stands for exactly s.
func quote(s string) string {
	if plainWord.MatchString(s) {
		return s
	}
	return "'" + quoteEscapes.Replace(s) + "'"
}

func quoteAll(args []string) string {
	words := make([]string, len(args))
	for i, arg := range args {
		words[i] = quote(arg)
	}
	return strings.Join(words, " ")
}
