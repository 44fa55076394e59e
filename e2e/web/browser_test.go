package web

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/gql2dql/gql2dql/e2e/internal/harness"
)

func openBrowser(t *testing.T) context.Context {
	t.Helper()
	program, env := findBrowser(t)
	ctx, stop := context.WithTimeout(context.Background(), 5*time.Minute)
	t.Cleanup(stop)
	ctx, stop = chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(program), chromedp.Env(env...), chromedp.DisableGPU, chromedp.WSURLReadTimeout(2*time.Minute),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("no-proxy-server", true),
		// The page must work without the internet.
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
	)...)
	t.Cleanup(stop)
	ctx, stop = chromedp.NewContext(ctx)
	t.Cleanup(stop)
	harness.Must(t, chromedp.Do(ctx, chromedp.EmulateViewport(1280, 720)))
	return ctx
}

// findBrowser returns an installed Chromium, or else one from npm, with the environment that it needs.
func findBrowser(t *testing.T) (program string, env []string) {
	t.Helper()
	if chosen := os.Getenv("CHROMIUM"); chosen != "" {
		return chosen, nil
	}
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome", "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path, nil
		}
	}
	if runtime.GOOS != "linux" || runtime.GOARCH != "amd64" {
		t.Fatal("this test needs a browser: install Chromium or Chrome, or set CHROMIUM to its path")
	}
	node, dir := install(t, "chromium")
	output(t, dir, node, "unpack.js")
	return filepath.Join(dir, "chromium"), []string{"LD_LIBRARY_PATH=" + filepath.Join(dir, "lib"), "FONTCONFIG_PATH=" + dir}
}
