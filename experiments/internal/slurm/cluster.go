package slurm

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// call is one run of a Slurm client command.
type call struct {
	args    []string
	dir     string
	without []string // variables to leave out of its environment; a name that ends in _ is a prefix
}

// cluster speaks to Slurm through its client commands.
type cluster struct {
	name    string // empty for the cluster of this login node
	command func(context.Context, call) (stdout string, err error)
	pause   func(look int) time.Duration // before that look at the queue; nil means politePause
}

// line returns a command line that addresses the cluster.
func (c cluster) line(program string, args ...string) []string {
	if c.name == "" {
		return append([]string{program}, args...)
	}
	return append([]string{program, "--clusters=" + c.name}, args...)
}

// commandTimeout is far above Slurm's own retries, so it only ends a command that hangs.
const commandTimeout = 5 * time.Minute

func execute(ctx context.Context, c call) (string, error) {
	ctx, stop := context.WithTimeout(ctx, commandTimeout)
	defer stop()
	cmd := exec.CommandContext(ctx, c.args[0], c.args[1:]...)
	cmd.Dir = c.dir
	cmd.Env = slices.DeleteFunc(os.Environ(), func(entry string) bool {
		variable, _, _ := strings.Cut(entry, "=")
		return slices.ContainsFunc(c.without, func(name string) bool {
			return variable == name || strings.HasSuffix(name, "_") && strings.HasPrefix(variable, name)
		})
	})
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	stdout, err := cmd.Output()
	message := strings.ReplaceAll(strings.TrimSpace(stderr.String()), "\n", "; ")
	switch {
	case err == nil:
		return string(stdout), nil
	case errors.Is(err, exec.ErrNotFound):
		return "", fmt.Errorf("%s is not on PATH: run this on a login node of a Slurm cluster, or use the local executor", c.args[0])
	case message != "":
		return "", errors.New(message)
	default:
		return "", fmt.Errorf("%s: %w", c.args[0], err)
	}
}

// The first bounds an array's indexes; the second, a scheduler parameter, its number of tasks.
var arrayLimits = regexp.MustCompile(`(?m)(?:^MaxArraySize\s*=\s*|\bmax_array_tasks=)(\d+)`)

func (c cluster) maxArraySize(ctx context.Context) (int, error) {
	config, err := c.command(ctx, call{args: c.line("scontrol", "show", "config")})
	if err != nil {
		return 0, fmt.Errorf("read Slurm's configuration: %w", err)
	}
	var limits []int
	for _, match := range arrayLimits.FindAllStringSubmatch(config, -1) {
		if n, err := strconv.Atoi(match[1]); err == nil {
			limits = append(limits, n)
		}
	}
	if len(limits) == 0 {
		return defaultMaxArraySize, nil
	}
	if slices.Min(limits) == 0 {
		return 0, errors.New("this cluster allows no job arrays (MaxArraySize is 0): use the local executor inside one job")
	}
	return slices.Min(limits), nil
}

// Site plug-ins may print a notice beside the id, and a federation appends ";cluster".
var submittedID = regexp.MustCompile(`(?m)^(\d+)(;\S+)?$`)

// submit runs sbatch in dir, which is then where the job starts and its logs go. Options win over the script's.
func (c cluster) submit(ctx context.Context, dir string, a *array, options, without []string) (jobID string, err error) {
	args := append(c.line("sbatch", "--parsable"), options...)
	// Slurm expands placeholders in the whole path of a log, the job's folder included.
	if strings.Contains(dir, "%") {
		args = append(args, "--output="+filepath.Join(strings.ReplaceAll(dir, "%", "%%"), a.logName("%a")))
	}
	answer, err := c.command(ctx, call{args: append(args, a.scriptName()), dir: dir, without: without})
	if err != nil {
		return "", err
	}
	match := submittedID.FindStringSubmatch(answer)
	if match == nil {
		return "", fmt.Errorf("sbatch answered %q, which holds no job id", answer)
	}
	return match[1], nil
}

func (c cluster) cancel(ctx context.Context, jobIDs []string) error {
	_, err := c.command(ctx, call{args: c.line("scancel", jobIDs...), without: []string{"SCANCEL_"}})
	return err
}

func (c cluster) cancelCommand(jobIDs []string) string {
	return strings.Join(c.line("scancel", jobIDs...), " ")
}
