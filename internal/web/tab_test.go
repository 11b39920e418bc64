//go:build unix

package web

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/chromedp"

	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/proctest"
)

// patience is long, for a machine that is busy with other tests.
const patience = time.Minute

func TestMain(m *testing.M) { proctest.Main(m) }

// tab uses the dashboard as a person does: by what it shows, with real clicks and keys.
type tab struct {
	apitest.Client
	t   *testing.T
	ctx context.Context
}

// visit starts a riskd of the test's own, and opens its dashboard.
func visit(ctx context.Context, t *testing.T, env ...string) tab {
	p := tab{Client: proctest.Launch(t, env).Listening().Client, t: t, ctx: ctx}
	p.do(chromedp.EmulateViewport(1280, 900), chromedp.Navigate(p.URL))
	evaluate[bool](p, `window.faults = [], ["error", "securitypolicyviolation", "unhandledrejection"].every(
		type => !addEventListener(type, e => faults.push(String(e.message ?? e.reason?.stack ?? e.violatedDirective))))`)
	t.Cleanup(func() {
		if faults := evaluate[[]string](p, `window.faults ?? []`); len(faults) > 0 {
			t.Errorf("the scripts failed: %q", faults)
		}
	})
	return p
}

func (p tab) do(actions ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, patience)
	defer cancel()
	if err := chromedp.Do(ctx, actions...); err != nil {
		p.t.Fatalf("%v on the page\n%s", err, p.text("body"))
	}
}

func evaluate[T any](p tab, script string, args ...any) T {
	p.t.Helper()
	value, err := chromedp.Run(p.ctx, chromedp.Evaluate[T](fmt.Sprintf(script, args...), chromedp.EvalAwaitPromise))
	must(p.t, err)
	return value
}

// until waits for a script to give something true.
func (p tab) until(script string, args ...any) {
	p.t.Helper()
	script = fmt.Sprintf(script, args...)
	for start := time.Now(); !evaluate[bool](p, `!!(%s)`, script); time.Sleep(20 * time.Millisecond) {
		if time.Since(start) > patience {
			p.t.Fatalf("never true: %s, on the page\n%s", script, p.text("body"))
		}
	}
}

// settle waits until nothing loads and the charts are drawn.
func (p tab) settle() {
	p.t.Helper()
	const frames = `new Promise(done => requestAnimationFrame(() => requestAnimationFrame(() => done(true))))`
	evaluate[bool](p, frames)
	p.until(`document.querySelector("h1") && !document.querySelector(".loading, [aria-disabled=true]")`)
	evaluate[bool](p, frames)
}

func (p tab) open(address string) {
	p.t.Helper()
	evaluate[bool](p, `location.hash === %[1]q ? dispatchEvent(new Event("hashchange")) : !!(location.hash = %[1]q)`,
		address)
	p.settle()
}

func (p tab) text(selector string) string {
	return evaluate[string](p, `document.querySelector(%q)?.innerText ?? ""`, selector)
}

// shows waits until the part of the page with that selector has every phrase.
func (p tab) shows(selector string, phrases ...string) {
	p.t.Helper()
	for _, phrase := range phrases {
		p.until(`document.querySelector(%q)?.innerText.includes(%q)`, selector, phrase)
	}
}

func card(title string) string { return fmt.Sprintf("section[aria-label=%q]", title) }

// control finds the n-th button, link or field with that text or label.
func (p tab) control(name string, n int) string {
	p.t.Helper()
	path := fmt.Sprintf(`[...document.querySelectorAll("a, button, summary, input, select")].filter(e =>
		(e.ariaLabel ?? e.labels?.[0]?.firstElementChild.innerText ?? e.innerText).startsWith(%q))[%d]`, name, n)
	p.until("%s", path)
	return path
}

func (p tab) click(name string) { p.t.Helper(); p.clickNth(name, 0) }

func (p tab) clickNth(name string, n int) {
	p.t.Helper()
	p.do(chromedp.MouseClickXY(p.pointAt(p.control(name, n), 0.5)))
	p.settle()
}

// pointAt scrolls to an element, and returns the point at half its height and a share of its width.
func (p tab) pointAt(element string, across float64) (x, y float64) {
	at := evaluate[[]float64](p, `(e => (e.scrollIntoView({block: "center"}), e = e.getClientRects()[0], `+
		`[e.x + e.width * %g, e.y + e.height / 2]))(%s)`, across, element)
	return at[0], at[1]
}

// enter replaces the text of the n-th field of that name.
func (p tab) enter(name string, n int, keys string) {
	p.t.Helper()
	evaluate[bool](p, `(e => (e.focus(), e.select?.(), true))(%s)`, p.control(name, n))
	p.do(chromedp.KeyEvent(keys))
}

func (p tab) drop(name, content string) {
	p.t.Helper()
	p.settle()
	evaluate[bool](p, `(files => (files.items.add(new File([%s], %q)),
		document.querySelector(".drop").dispatchEvent(new DragEvent("drop", {dataTransfer: files, cancelable: true}))))(new DataTransfer())`,
		apitest.JSON(p.t, content), name)
	p.settle()
}

// download clicks a button, and returns the file that the browser saves.
func (p tab) download(button string) (name, content string) {
	p.t.Helper()
	dir := p.t.TempDir()
	_, err := chromedp.CallBrowser(p.ctx, browser.SetDownloadBehavior,
		browser.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: dir})
	must(p.t, err)
	p.click(button)
	apitest.Eventually(p.t, "the file is saved", func() bool {
		files, _ := os.ReadDir(dir)
		if len(files) == 1 {
			name = files[0].Name()
		}
		return len(files) == 1 && !strings.HasSuffix(name, ".crdownload") && !strings.HasPrefix(name, ".")
	})
	saved, err := os.ReadFile(filepath.Join(dir, name))
	must(p.t, err)
	return name, string(saved)
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}
