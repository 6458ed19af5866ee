package slurm

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

// Options says where and how jobs run. Only Dir is required; an empty setting leaves the choice to
// the cluster and to the user's SBATCH_* variables.
type Options struct {
	Dir     string // shared folder; each run puts its scripts and logs in a new folder inside it
	WorkDir string // where tasks start; default: the working directory

	Partition  string
	Account    string
	Constraint string // node features, which can hold all timings to one kind of CPU
	Time       string // limit for each task, as sbatch takes it: 90, 1:30:00 or 2-12
	Exclusive  bool   // no other job shares a task's node

	MaxArraySize int // 0: Run asks the cluster, and Scripts assumes Slurm's default

	Log      io.Writer             // a line for each job, each long wait and each failure; may be nil
	Progress func(done, total int) // counts tasks that have ended; may be nil
}

// These patterns leave out everything that could end or escape an #SBATCH line.
var (
	namePattern       = regexp.MustCompile(`^[\pL\pN_][\pL\pN_.,:@+/=-]*$`)
	constraintPattern = regexp.MustCompile(`^[\pL\pN_.,:@+/=&|*()\[\]-]+$`)
	timePattern       = regexp.MustCompile(`^((\d+-)?\d+(:\d+){0,2}|(?i:unlimited|infinite))$`)
)

// setting is an #SBATCH option that the user chooses.
type setting struct {
	option, value string
	variable      string // sbatch lets this variable override the script
	pattern       *regexp.Regexp
	cure          string
}

func (o Options) settings() []setting {
	return []setting{
		{"partition", o.Partition, "SBATCH_PARTITION", namePattern, "give a name that sinfo lists"},
		{"account", o.Account, "SBATCH_ACCOUNT", namePattern, "give a name without spaces or quotes"},
		{"constraint", o.Constraint, "SBATCH_CONSTRAINT", constraintPattern, "give node features such as icelake or avx512&ib"},
		{"time", o.Time, "SBATCH_TIMELIMIT", timePattern, "give minutes, hours:minutes:seconds or days-hours, such as 90, 1:30:00 or 2-12"},
	}
}

// Validate checks the settings that a user types, without calling Slurm.
func (o Options) Validate() error {
	for _, s := range o.settings() {
		if s.value != "" && !s.pattern.MatchString(s.value) {
			return fmt.Errorf("%q is no Slurm %s: %s", s.value, s.option, s.cure)
		}
	}
	if o.MaxArraySize < 0 {
		return fmt.Errorf("array size %d is negative: give 0 to use the cluster's limit", o.MaxArraySize)
	}
	return nil
}

// resolved returns valid options with absolute paths and no nil field.
func (o Options) resolved() (_ Options, err error) {
	if o.Dir == "" {
		return o, errors.New("no folder is given for Slurm's scripts and logs")
	}
	if o.Dir, err = filepath.Abs(o.Dir); err != nil {
		return o, err
	}
	if strings.Contains(filepath.ToSlash(o.Dir), `\`) {
		return o, fmt.Errorf("%s holds a backslash, which Slurm drops from the paths of logs: choose another folder", o.Dir)
	}
	if o.WorkDir, err = filepath.Abs(cmp.Or(o.WorkDir, ".")); err != nil {
		return o, err
	}
	if o.Log == nil {
		o.Log = io.Discard
	}
	if o.Progress == nil {
		o.Progress = func(int, int) {}
	}
	return o, o.Validate()
}

// tag ends the name of every job that writes to o.Dir.
func (o Options) tag() string {
	sum := sha256.Sum256([]byte(o.Dir))
	return fmt.Sprintf("-%x", sum[:4])
}

// chosenCluster returns the cluster that the user's variables name, or "". Only sbatch reads the first of
// them, so the other commands have to be told.
func chosenCluster() (string, error) {
	forSbatch, forAll := os.Getenv("SBATCH_CLUSTERS"), os.Getenv("SLURM_CLUSTERS")
	variable, name := "SBATCH_CLUSTERS", forSbatch
	if name == "" {
		variable, name = "SLURM_CLUSTERS", forAll
	}
	switch {
	case forAll != "" && forAll != name:
		return "", fmt.Errorf("SBATCH_CLUSTERS is %q but SLURM_CLUSTERS is %q: unset one of them", name, forAll)
	case strings.Contains(name, ",") || strings.EqualFold(name, "all"):
		return "", fmt.Errorf("%s is %q, but the jobs of a run must share one cluster: name one", variable, name)
	}
	return name, nil
}

// overridden lists the variables that would silently replace a line of our scripts.
func (o Options) overridden() []string {
	names := []string{
		"SBATCH_ARRAY_INX", "SBATCH_ERROR", "SBATCH_EXPORT", "SBATCH_JOB_NAME",
		"SBATCH_MEM_PER_CPU", "SBATCH_MEM_PER_NODE", "SBATCH_OUTPUT", "SBATCH_REQUEUE", "SBATCH_WAIT",
	}
	for _, s := range o.settings() {
		if s.value != "" {
			names = append(names, s.variable)
		}
	}
	if o.Exclusive {
		names = append(names, "SBATCH_EXCLUSIVE")
	}
	return names
}
