package store

// Room returns how many bytes other files may take on the store's disk, and leave the store enough to go on.
func (s *Store) Room() int64 {
	const (
		leastReserve = 20 << 20 // the write-ahead log alone grows to 16 MiB
		mostReserve  = 256 << 20
	)
	free := freeBytes(s.owner.path)
	reserve := min(max(free/4, leastReserve), mostReserve)
	return max(free-reserve, free/100) // a trifle is not what fills a disk
}
