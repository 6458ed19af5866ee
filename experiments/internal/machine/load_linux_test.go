package machine

import (
	"errors"
	"os"
	"os/exec"
	"runtime"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

// The kernel's own account of a child is the oracle.
func TestTheTimeOfChildrenIsOurOwnWhileTheyRunAndAfterwards(t *testing.T) {
	const enough = 100 * time.Millisecond
	self := func() time.Duration { return processTime(os.Getpid()) }
	before, load := self(), Watch()
	child := exec.CommandContext(t.Context(), "sh", "-c", "while :; do :; done")
	if err := child.Start(); err != nil {
		t.Fatal(err)
	}
	for deadline := time.Now().Add(time.Minute); load().Own-(self()-before) < enough; time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("the running child's time is not counted")
		}
	}
	_, _ = child.Process.Kill(), child.Wait()
	want := child.ProcessState.UserTime() + child.ProcessState.SystemTime()
	if got := load().Own - (self() - before); (got - want).Abs() > enough/2 {
		t.Errorf("the child used %v, and %v is counted", want, got)
	}
}

func TestPinHoldsAChildOnOurCoreUntilItIsReleased(t *testing.T) {
	child := exec.CommandContext(t.Context(), "sleep", "60")
	if err := child.Start(); err != nil {
		t.Fatal(err)
	}
	defer func() { _, _ = child.Process.Kill(), child.Wait() }()
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	allowed := func() (both [2]unix.CPUSet) {
		if err := errors.Join(unix.SchedGetaffinity(0, &both[0]), unix.SchedGetaffinity(child.Process.Pid, &both[1])); err != nil {
			t.Fatal(err)
		}
		return both
	}
	before, release := allowed(), Pin([]int{child.Process.Pid})
	during := allowed()
	release()
	if during[0].Count() != 1 || during[1] != during[0] || allowed() != before {
		t.Errorf("before %v, pinned %v, released %v", before, during, allowed())
	}
}
