package machine

import (
	"os"
	"os/exec"
	"testing"
	"time"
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
