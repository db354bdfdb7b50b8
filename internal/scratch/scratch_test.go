package scratch

import (
	"bytes"
	"io"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
)

func TestBytesComeBackFromDiskAndMemoryAndLeaveNoFile(t *testing.T) {
	folder := t.TempDir()
	t.Setenv("TMPDIR", folder)
	want := make([]byte, inMemory*3/2)
	if _, err := rand.NewChaCha8([32]byte{}).Read(want); err != nil {
		t.Fatal(err)
	}
	var f File
	for piece := range slices.Chunk(want, 100_003) {
		if _, err := f.Write(piece); err != nil {
			t.Fatal(err)
		}
	}
	if got, err := io.ReadAll(f.Reader()); err != nil || !bytes.Equal(got, want) {
		t.Errorf("read back %d of %d bytes, with error %v", len(got), len(want), err)
	}
	if left, err := os.ReadDir(folder); f.written == 0 || len(left) > 0 || err != nil {
		t.Errorf("wrote %d bytes to disk, and left %v, with error %v", f.written, left, err)
	}
}

func TestNoRoomIsExplained(t *testing.T) {
	t.Setenv("TMPDIR", t.TempDir()+"/missing")
	if _, err := new(File).Write(make([]byte, inMemory)); err == nil || !strings.Contains(err.Error(), "TMPDIR") {
		t.Errorf("got %v", err)
	}
}
