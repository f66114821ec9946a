package store

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// The magic numbers of cluster file systems that x/sys does not name.
const (
	lustreMagic = 0x0bd00bd0
	gpfsMagic   = 0x47504653
	beegfsMagic = 0x19830326
	panfsMagic  = 0xaad7aaea
	wekaMagic   = 0x18031977
	gfs2Magic   = 0x01161970
	ibrixMagic  = 0x013111a8
)

// onNetwork reports whether other machines may see dir.
func onNetwork(dir string) bool {
	var info unix.Statfs_t
	if unix.Statfs(dir, &info) != nil {
		return false
	}
	switch uint32(info.Type) {
	case unix.NFS_SUPER_MAGIC, unix.SMB_SUPER_MAGIC, unix.SMB2_SUPER_MAGIC, unix.CIFS_SUPER_MAGIC,
		unix.CEPH_SUPER_MAGIC, unix.AFS_SUPER_MAGIC, unix.AFS_FS_MAGIC, unix.V9FS_MAGIC, unix.FUSE_SUPER_MAGIC,
		unix.OCFS2_SUPER_MAGIC, unix.CODA_SUPER_MAGIC,
		lustreMagic, gpfsMagic, beegfsMagic, panfsMagic, wekaMagic, gfs2Magic, ibrixMagic:
		return true
	}
	return false
}

// tryFcntl locks f until it is closed. The lock is the open file's: the classic
// kind is the process's, which loses it on closing any descriptor of that file.
func tryFcntl(f *os.File, exclusive bool) (free bool, err error) {
	lock := unix.Flock_t{Type: unix.F_RDLCK}
	if exclusive {
		lock.Type = unix.F_WRLCK
	}
	switch err := unix.FcntlFlock(f.Fd(), unix.F_OFD_SETLK, &lock); {
	case errors.Is(err, unix.EAGAIN), errors.Is(err, unix.EACCES):
		return false, nil
	case errors.Is(err, unix.EINVAL): // before Linux 3.15, where flock and the owner's token must do
		return true, nil
	default:
		return err == nil, err
	}
}
