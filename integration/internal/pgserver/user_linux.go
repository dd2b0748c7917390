package pgserver

import (
	"os"
	"os/exec"
	"syscall"
)

const nobody = 65534

// dropPrivileges makes cmd run as nobody if we are root, which PostgreSQL
// refuses to be, and hands that user its folder. The command also quits if
// the test dies.
func dropPrivileges(cmd *exec.Cmd) error {
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGQUIT}
	if os.Geteuid() != 0 {
		return nil
	}
	cmd.SysProcAttr.Credential = &syscall.Credential{Uid: nobody, Gid: nobody}
	return os.Chown(cmd.Dir, nobody, nobody)
}
