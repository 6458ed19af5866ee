//go:build !purego

package kernel

import (
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

func TestGODEBUGLowersTheLevel(t *testing.T) {
	const wantVariable = "KERNEL_TEST_WANT"
	if want := os.Getenv(wantVariable); want != "" {
		if Name() != want {
			t.Fatalf("running on %s, want %s", Name(), want)
		}
		return
	}
	for feature, limit := range map[string]level{"avx512vnni": levelAVX512, "avx512f": levelAVX2, "avx2": levelGo} {
		child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
		child.Env = append(os.Environ(),
			"GODEBUG="+os.Getenv("GODEBUG")+",cpu."+feature+"=off",
			wantVariable+"="+levelNames[min(limit, supported())])
		if text, err := child.CombinedOutput(); err != nil {
			t.Errorf("cpu.%s=off: %v\n%s", feature, err, text)
		}
	}
}

// If avo runs out of the first 16 vector registers it takes the next 16. The
// assembler then emits AVX-512 encodings that the level does not test for,
// unless they are ZMM registers, which only AVX-512 F kernels use.
func TestAssemblyKeepsToSixteenNarrowVectorRegisters(t *testing.T) {
	source, err := os.ReadFile("kernels_amd64.s")
	if err != nil {
		t.Fatal(err)
	}
	if found := regexp.MustCompile(`\b[XY](1[6-9]|[23]\d)\b`).FindAllString(string(source), -1); found != nil {
		t.Errorf("uses %s", strings.Join(found, ", "))
	}
}
