package store

import "golang.org/x/sys/unix"

// The magic numbers of cluster file systems that x/sys does not name.
const (
	lustreMagic = 0x0bd00bd0
	gpfsMagic   = 0x47504653
	beegfsMagic = 0x19830326
	panfsMagic  = 0xaad7aaea
)

// onNetwork reports whether other machines may see dir.
func onNetwork(dir string) bool {
	var info unix.Statfs_t
	if unix.Statfs(dir, &info) != nil {
		return false
	}
	switch uint32(info.Type) {
	case unix.NFS_SUPER_MAGIC, unix.SMB_SUPER_MAGIC, unix.SMB2_SUPER_MAGIC, unix.CIFS_SUPER_MAGIC,
		unix.CEPH_SUPER_MAGIC, unix.AFS_SUPER_MAGIC, unix.V9FS_MAGIC, unix.FUSE_SUPER_MAGIC,
		lustreMagic, gpfsMagic, beegfsMagic, panfsMagic:
		return true
	}
	return false
}
