//go:build trials

package trials

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/sys/cpu"
)

// trialVersion is the version that the checkout is given for TestInstall.
const trialVersion = "v0.0.1"

// TestInstall shows that the binary works alone outside the checkout, both
// from an archive of dist and from "go install". The first is a GOAMD64=v1
// build and the second, where the CPU allows, a v3 build, whose fused
// multiply-adds round differently. Their results must agree.
func TestInstall(t *testing.T) {
	study := quickRun(t, "stretch,convergence,smoothing")
	if runtime.GOOS == "windows" {
		t.Fatal("this test needs a Unix system")
	}
	unpacked := installation{dir: t.TempDir(), level: "v1"}
	installed := installation{dir: t.TempDir(), level: "v3"}
	if !cpu.X86.HasAVX2 || !cpu.X86.HasFMA || !cpu.X86.HasBMI2 {
		t.Log("This CPU cannot run GOAMD64=v3, so both builds are alike.")
		installed.level = "v1"
	}
	step(t, "the archive is the same when built twice", unpacked.fromArchive)
	step(t, "go install", installed.fromGit)
	step(t, "the unpacked binary works alone", func(t *testing.T) { unpacked.works(t, study) })
	step(t, "the installed binary works alone", func(t *testing.T) { installed.works(t, study) })
	step(t, "the two verify against each other", func(t *testing.T) {
		succeeds(t, installed.lapbench("verify", "--against", unpacked.results()))
	})
}

// An installation is a folder that starts with nothing but the binary.
type installation struct {
	dir   string
	level string // GOAMD64
}

func (in installation) results() string { return filepath.Join(in.dir, "results", "local") }

func (in installation) lapbench(args ...string) *exec.Cmd {
	cmd := tool(filepath.Join(in.dir, "lapbench"), args...)
	cmd.Dir = in.dir
	return cmd
}

// fromArchive takes the binary from this platform's archive, with the system's tar.
func (in installation) fromArchive(t *testing.T) {
	name := fmt.Sprintf("lapbench-%s-%s-%s", trialVersion, runtime.GOOS, runtime.GOARCH)
	pack := func() string {
		dir := t.TempDir()
		succeeds(t, tool("go", "run", "./pipeline/internal/tasks", "dist", "-native", "-out", dir, trialVersion))
		return filepath.Join(dir, name+".tar.gz")
	}
	archive := pack()
	succeeds(t, tool("cmp", archive, pack()))
	succeeds(t, tool("tar", "-xzf", archive, "-C", in.dir, "--strip-components", "1", name+"/lapbench"))
	if hash, err := attempt(tool("git", "rev-parse", "--short=12", "HEAD")); err == nil {
		succeeds(t, in.lapbench("--version"), "commit "+hash)
	}
}

// fromGit commits the working tree to a scratch repository, and has
// "go install" fetch it in place of the module's own address. Dependencies come
// from the user's module cache, which is left as it was. No source remains.
func (in installation) fromGit(t *testing.T) {
	dir := scratch(t, "lapbench-git-")
	repository := filepath.Join(dir, "lapbench.git")
	gitEnv := []string{"GIT_CONFIG_GLOBAL=" + os.DevNull, "GIT_ALLOW_PROTOCOL=file"}
	git := func(args ...string) {
		args = append([]string{"--git-dir", repository, "--work-tree", ".",
			"-c", "user.name=lapbench", "-c", "user.email=lapbench@example.invalid"}, args...)
		succeeds(t, withEnv(tool("git", args...), gitEnv...))
	}
	succeeds(t, tool("git", "init", "--quiet", "--bare", repository))
	git("add", "--all")
	git("commit", "--quiet", "--message", "Trial")
	git("tag", trialVersion)

	succeeds(t, tool("go", "mod", "download"))
	module := output(t, tool("go", "list", "-m"))
	downloads := filepath.Join(output(t, tool("go", "env", "GOMODCACHE")), "cache", "download")
	goProgram := filepath.Join(output(t, tool("go", "env", "GOROOT")), "bin", "go")
	// -trimpath lets the build cache serve dependencies from another folder.
	install := tool(goProgram, "install", "-trimpath", "-modcacherw", module+"/cmd/lapbench@"+trialVersion)
	install.Dir = dir
	succeeds(t, withEnv(withEnv(install, gitEnv...),
		"GIT_CONFIG_COUNT=1", "GIT_CONFIG_KEY_0=url.file://"+repository+".insteadOf", "GIT_CONFIG_VALUE_0=https://"+module,
		"GONOPROXY="+module, "GOPROXY=file://"+downloads, "GOSUMDB=off", "GOTOOLCHAIN=local",
		"GOMODCACHE="+filepath.Join(dir, "modules"), "GOBIN="+in.dir, "GOAMD64="+in.level, "CGO_ENABLED=0"))
}

// works runs the commands that a reviewer needs, with their default folders.
func (in installation) works(t *testing.T, study []string) {
	succeeds(t, in.lapbench("--version"), trialVersion)
	succeeds(t, in.lapbench(study...))
	for _, r := range soundRecords(t, in.results()) {
		if runtime.GOARCH == "amd64" && !strings.HasSuffix(r.Build.Target, "/"+in.level) {
			t.Fatalf("the target of %v is %s, not %s", r.Run, r.Build.Target, in.level)
		}
	}
	paper := filepath.Join(in.dir, "paper")
	must(t, os.RemoveAll(paper))
	succeeds(t, in.lapbench("report"))
	_, err := os.Stat(filepath.Join(paper, "report.md"))
	must(t, err)
	succeeds(t, in.lapbench("verify"))
}
