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
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"

	"github.com/riskd/riskd/internal/testing/apitest"
	"github.com/riskd/riskd/internal/testing/assert"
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

// visit starts a riskd of the test's own, and opens its dashboard. Any error of a script there fails the test.
func visit(ctx context.Context, t *testing.T, env ...string) tab {
	p := tab{Client: proctest.Launch(t, env).Listening().Client, t: t, ctx: ctx}
	p.do(chromedp.EmulateViewport(1280, 900), chromedp.Navigate(p.URL))
	p.run(`window.faults = [];
		for (const type of ["error", "securitypolicyviolation", "unhandledrejection"]) {
			addEventListener(type, e => faults.push(String(e.message ?? e.reason?.stack ?? e.violatedDirective)));
		}`)
	t.Cleanup(func() {
		if faults := evaluate[[]string](p, `window.faults ?? []`); len(faults) > 0 {
			t.Errorf("the scripts failed: %q", faults)
		}
		p.run(`(await import(new URL("ui/edits.js", location))).forgetEdits()`) // Else the next journey is asked.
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

// evaluate returns the value of an expression, which is formatted with the args.
func evaluate[T any](p tab, script string, args ...any) T {
	p.t.Helper()
	value, err := chromedp.Run(p.ctx, chromedp.Evaluate[T](fmt.Sprintf(script, args...), chromedp.EvalAwaitPromise))
	assert.NoError(p.t, err)
	return value
}

// run runs statements, which are formatted with the args.
func (p tab) run(script string, args ...any) {
	p.t.Helper()
	evaluate[bool](p, `(async () => { %s; return true })()`, fmt.Sprintf(script, args...))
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
	const frames = `await new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))`
	p.run(frames)
	p.until(`document.querySelector("h1") && !document.querySelector(".loading, [aria-disabled=true]")`)
	p.run(frames)
}

// open goes to an address, or loads it again.
func (p tab) open(address string) {
	p.t.Helper()
	p.run(`if (location.hash === %[1]q) dispatchEvent(new Event("hashchange")); else location.hash = %[1]q`, address)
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

// card gives the selector of the card with this title.
func card(title string) string { return fmt.Sprintf("section[aria-label=%q]", title) }

// control finds the n-th button, link or field with that text or label.
func (p tab) control(name string, n int) string {
	p.t.Helper()
	path := fmt.Sprintf(`[...document.querySelectorAll("a, button, summary, input, select")].filter(e =>
		(e.ariaLabel ?? e.labels?.[0]?.firstElementChild.innerText ?? e.innerText).startsWith(%q))[%d]`, name, n)
	p.until("%s", path)
	return path
}

func (p tab) click(name string) {
	p.t.Helper()
	p.clickNth(name, 0)
}

func (p tab) clickNth(name string, n int) {
	p.t.Helper()
	p.do(chromedp.MouseClickXY(p.pointAt(p.control(name, n), 0.5)))
	p.settle()
}

// answer does something that makes the page ask a question, and says yes or no to it.
func (p tab) answer(yes bool, provoke func()) {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, patience)
	defer cancel()
	questions := chromedp.Events(ctx, page.JavascriptDialogOpening)
	answered := make(chan error, 1)
	go func() { // The page, and so provoke, may stand still until then.
		for _, err := range questions {
			if err == nil {
				reply := page.HandleJavaScriptDialogParams{Accept: yes}
				_, err = chromedp.Call(ctx, page.HandleJavaScriptDialog, reply)
			}
			answered <- err
			return
		}
	}()
	provoke()
	assert.NoError(p.t, <-answered)
}

// pointAt scrolls to an element, and returns the point at half its height and a share of its width.
func (p tab) pointAt(element string, across float64) (x, y float64) {
	at := evaluate[[]float64](p, `(e => {
		e.scrollIntoView({block: "center"});
		const box = e.getClientRects()[0];
		return [box.x + box.width * %g, box.y + box.height / 2];
	})(%s)`, across, element)
	return at[0], at[1]
}

// enter replaces the text of the n-th field of that name.
func (p tab) enter(name string, n int, keys string) {
	p.t.Helper()
	p.run(`const e = %s; e.focus(); e.select?.()`, p.control(name, n))
	p.do(chromedp.KeyEvent(keys))
}

// drop lets a file fall on the start page.
func (p tab) drop(name, content string) {
	p.t.Helper()
	p.settle()
	p.run(`const dataTransfer = new DataTransfer();
		dataTransfer.items.add(new File([%s], %q));
		document.querySelector(".drop").dispatchEvent(new DragEvent("drop", {dataTransfer, cancelable: true}))`,
		apitest.JSON(p.t, content), name)
	p.settle()
}

// download clicks a button, and returns the file that the browser saves.
func (p tab) download(button string) (name, content string) {
	p.t.Helper()
	dir := p.t.TempDir()
	_, err := chromedp.CallBrowser(p.ctx, browser.SetDownloadBehavior,
		browser.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: dir})
	assert.NoError(p.t, err)
	p.click(button)
	apitest.Eventually(p.t, "the file is saved", func() bool {
		files, _ := os.ReadDir(dir)
		if len(files) == 1 {
			name = files[0].Name()
		}
		return len(files) == 1 && !strings.HasSuffix(name, ".crdownload") && !strings.HasPrefix(name, ".")
	})
	saved, err := os.ReadFile(filepath.Join(dir, name))
	assert.NoError(p.t, err)
	return name, string(saved)
}
