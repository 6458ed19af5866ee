package slurm

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestUserTextReachesTheCommandUnchanged(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs POSIX file names")
	}
	work := filepath.Join(t.TempDir(), "it's $(a) %j\nfolder")
	if err := os.Mkdir(work, 0o777); err != nil {
		t.Fatal(err)
	}
	var tasks []Task
	for _, text := range awkward {
		tasks = append(tasks, Task{Name: text, CPUs: 3, Args: []string{"sh", "-c", `printf '[%s]' "$PWD" "$GOMAXPROCS" "$@"`, "sh", text}})
	}
	f := newFake(t)
	if err := f.run(t.Context(), Options{WorkDir: work}, Stage{"index", tasks}); err != nil {
		t.Fatal(err)
	}
	job := f.jobs[0]
	for i, text := range awkward {
		if got, want := job.execute(t, i), fmt.Sprintf("task: %s\nnode: \n[%s][3][%s]", text, work, text); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	header, _, _ := strings.Cut(job.text, "\nexit_file=")
	if strings.Contains(header, "partition") || strings.Contains(job.text, "\r\n") {
		t.Errorf("sbatch would act on user text:\n%s", job.text)
	}
}

func TestSettingsAppearInEveryScript(t *testing.T) {
	o := Options{Dir: "out", Partition: "cpu,long", Account: "lab-7", Constraint: "avx512&ib", Time: "2-12:30", Exclusive: true}
	scripts, err := Scripts(o, []Stage{stage("data", 1), stage("index", 1)})
	if err != nil || len(scripts) != 2 {
		t.Fatalf("%d scripts, error %v", len(scripts), err)
	}
	for _, s := range scripts {
		for _, option := range []string{"partition=cpu,long", "account=lab-7", "constraint=avx512&ib", "time=2-12:30", "exclusive"} {
			wantText(t, s.Text, "\n#SBATCH --"+option+"\n")
		}
	}
}

func TestSettingsThatCouldEscapeTheirLineAreRefused(t *testing.T) {
	for _, text := range []string{"a b", "a\n", "1\n#SBATCH --mem=0", "a#b", `a"`, "a'", `a\`, "$(x)"} {
		for option, o := range map[string]Options{
			"partition": {Partition: text}, "account": {Account: text}, "constraint": {Constraint: text}, "time": {Time: text},
		} {
			wantError(t, o.Validate(), option, strconv.Quote(text))
		}
	}
	wantError(t, Options{Time: "2h"}.Validate(), "1:30:00")
}

func TestWhatNoScriptCanCarryIsRefused(t *testing.T) {
	for want, s := range map[string]Stage{
		"plain word": stage("../x", 1),
		"no command": {"index", []Task{{Name: "empty"}}},
		"NUL":        {"index", []Task{shell("a\x00", "true")}},
	} {
		_, err := Scripts(Options{Dir: "out"}, []Stage{s})
		wantError(t, err, want)
	}
	if runtime.GOOS != "windows" {
		_, err := Scripts(Options{Dir: `a\b`}, nil)
		wantError(t, err, "backslash")
	}
}

func TestDryRunPrintsWhatIsSubmitted(t *testing.T) {
	o, stages := Options{Dir: filepath.Join(t.TempDir(), "slurm")}, []Stage{stage("data", 2), stage("index", 1002)}
	var printed, submitted strings.Builder
	if err := WriteScripts(&printed, o, stages); err != nil || exists(o.Dir) {
		t.Fatalf("error %v, folder made: %t", err, exists(o.Dir))
	}
	f := newFake(t)
	if err := f.run(t.Context(), o, stages...); err != nil {
		t.Fatal(err)
	}
	for _, j := range f.jobs {
		fmt.Fprintf(&submitted, "\n==> %s <==\n%s", filepath.Base(j.path), j.text)
	}
	if printed.String() != submitted.String() || len(f.jobs) != 3 {
		t.Errorf("the dry run differs from the %d submitted scripts", len(f.jobs))
	}
}

func TestEveryTaskGetsItsCPUsAndEnoughButNotLavishMemory(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := stage("index", rapid.IntRange(0, 40).Draw(t, "tasks"))
		for i := range s.Tasks {
			s.Tasks[i].CPUs = rapid.IntRange(1, 3).Draw(t, "cpus")
			s.Tasks[i].MemoryBytes = rapid.Int64Range(0, 1<<41).Draw(t, "bytes")
		}
		limit := rapid.IntRange(1, 9).Draw(t, "limit")
		scripts, err := Scripts(Options{Dir: "out", MaxArraySize: limit}, []Stage{s})
		if err != nil {
			t.Fatal(err)
		}
		for _, task := range s.Tasks {
			found := 0
			for _, script := range scripts {
				if !strings.Contains(script.Text, "name='"+task.Name+"'") {
					continue
				}
				found++
				mib, _ := strconv.ParseInt(strings.TrimSuffix(directive(script.Text, "mem"), "M"), 10, 64)
				if got := mib << 20; got < task.MemoryBytes*5/4 || got > task.MemoryBytes*5/2+520<<20 {
					t.Errorf("%d bytes requested for an estimate of %d", got, task.MemoryBytes)
				}
				if directive(script.Text, "cpus-per-task") != strconv.Itoa(task.CPUs) || strings.Count(script.Text, ") name=") > limit {
					t.Errorf("%+v is in\n%s", task, script.Text)
				}
			}
			if found != 1 {
				t.Errorf("%s is in %d scripts", task.Name, found)
			}
		}
	})
}
