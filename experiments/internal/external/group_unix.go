//go:build unix

package external

import (
	"os"
	"os/exec"
	"syscall"
)

// leadGroup gives the child a process group, so that killing a wrapper script kills its program too.
func leadGroup(cmd *exec.Cmd) { cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} }

func killGroup(leader *os.Process) { _ = syscall.Kill(-leader.Pid, syscall.SIGKILL) }
