package kernel

func adviseHugePages([]byte) {}
