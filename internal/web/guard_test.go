package web

import (
	"io"
	"io/fs"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// requests has one for each route that shows or changes anything.
var requests = []string{
	"GET /", "GET /main.js", "HEAD /live.mjpg", "GET /api/camera", "GET /api/status", "GET /api/view", "PUT /api/settings", "POST /api/focus",
	"POST /api/photos", "GET /api/photos", "DELETE /api/photos/a", "GET /gallery/a.jpg", "GET /thumbnails/a.jpg", "POST /api/simulate",
}

// The addresses here are only values: nothing listens on them, and nothing is sent to them.
func TestEveryAddressButLoopbackNeedsAToken(t *testing.T) {
	tokens := map[string]bool{}
	for text, need := range map[string]bool{
		"127.0.0.1": false, "127.8.9.1": false, "::1": false, "::ffff:127.0.0.1": false,
		"0.0.0.0": true, "::": true, "192.0.2.7": true, "2001:db8::7": true,
	} {
		a := accessFor(netip.MustParseAddr(text), "pi", nil)
		w := httptest.NewRecorder()
		a.guard(http.NotFoundHandler()).ServeHTTP(w, httptest.NewRequest(http.MethodGet, "http://localhost/api/status", nil))
		if asks := w.Code == http.StatusUnauthorized; asks != need || need && (len(a.token) < 26 || tokens[a.token]) {
			t.Errorf("on %s the status is %d and the token %q", text, w.Code, a.token)
		}
		tokens[a.token] = true
	}
}

func TestLinksNameAddressesThatADeviceCanUse(t *testing.T) {
	own := []net.Addr{&net.IPNet{IP: net.IPv4(127, 0, 0, 1)}, &net.IPNet{IP: net.IPv4(192, 0, 2, 7)}}
	got := slices.Concat(links(netip.MustParseAddrPort("[::]:80"), own, "T"), links(netip.MustParseAddrPort("[::1]:81"), own, ""))
	if want := []string{"http://192.0.2.7:80/?token=T", "http://localhost:80/?token=T", "http://[::1]:81/"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestToken(t *testing.T) {
	r := newRig(t, "64x48", "camera.test").start()
	token := r.Token()
	for _, request := range requests {
		r.expect(http.StatusUnauthorized, request, "")
		r.expect(http.StatusUnauthorized, request+"?token="+token[1:], "", "Authorization", "Bearer "+token+"A")
	}
	if r.Camera.Latest().Running {
		t.Error("a request without the token woke the camera")
	}
	r.expect(http.StatusOK, "GET /api/status", "", "Authorization", "Bearer "+token)
	r.expect(http.StatusOK, "HEAD /live.mjpg?token="+token, "")

	entry := r.expect(http.StatusSeeOther, "GET /?token="+token, "")
	cookie := entry.Cookies()[0]
	if entry.Header.Get("Location") != "/" || !cookie.HttpOnly || cookie.SameSite != http.SameSiteLaxMode {
		t.Errorf("the link leads to %v", entry.Header)
	}
	r.expect(http.StatusOK, "GET /", "", "Cookie", cookie.Name+"="+cookie.Value)
	r.expect(http.StatusUnauthorized, "GET /", "", "Cookie", cookie.Name+"=")
	r.expect(http.StatusForbidden, "POST /api/photos", "", "Cookie", cookie.Name+"="+cookie.Value, "Origin", "http://other.test")
}

func TestHost(t *testing.T) {
	private, public := accessFor(netip.IPv6Loopback(), "Pi.lab.test", nil), accessFor(netip.IPv4Unspecified(), "Pi.lab.test", []string{"camera.test"})
	for host, want := range map[string][2]bool{
		"localhost:8080": {true, true}, "LOCALHOST.": {true, true}, "127.0.0.1:9": {true, true}, "[::1]:8080": {true, true},
		"192.0.2.7:8080": {false, true}, "pi": {false, true}, "pi.local:8080": {false, true}, "pi.lab.test": {false, true}, "camera.test": {false, true},
		"": {}, "other.test": {}, "localhost.other.test": {}, "127.0.0.1.other.test": {}, "pi.other.test": {}, "localhost:80@other.test": {},
	} {
		if got := [2]bool{private.answersTo(host), public.answersTo(host)}; got != want {
			t.Errorf("%q: on loopback and off it, got %v", host, got)
		}
	}
	r := newRig(t, "64x48").start()
	for _, request := range requests {
		r.expect(http.StatusForbidden, request, "", "Host", "other.test", "Origin", "http://other.test")
	}
}

func TestOrigin(t *testing.T) {
	r := newRig(t, "64x48").start()
	for _, request := range requests {
		for _, origin := range []string{"http://other.test", "null", "http://127.0.0.1", r.url + ".other.test"} {
			r.expect(http.StatusForbidden, request, "", "Origin", origin)
		}
		// A picture on another site's page has no Origin.
		r.expect(http.StatusForbidden, request, "", "Sec-Fetch-Site", "cross-site", "Sec-Fetch-Dest", "image")
		r.expect(http.StatusForbidden, request, "", "Sec-Fetch-Site", "same-site", "Sec-Fetch-Dest", "iframe")
	}
	r.expect(http.StatusOK, "GET /", "", "Sec-Fetch-Site", "cross-site", "Sec-Fetch-Dest", "document")
	r.expect(http.StatusOK, "GET /api/status", "", "Origin", r.url, "Sec-Fetch-Site", "same-origin")
}

func TestNoFileOutsideTheGalleryIsServedOrDeleted(t *testing.T) {
	r := newRig(t, "64x48").start()
	must(t, r.Gallery.Prepare())
	outside := filepath.Join(r.folder, "..", "outside.jpg")
	must(t, os.Mkdir(filepath.Join(r.folder, "sub.jpg"), 0o777))
	for _, name := range []string{"../outside.jpg", "notes.txt", "page.html", ".hidden.jpg", "sub.jpg/inner.jpg", "own.jpg"} {
		must(t, os.WriteFile(filepath.Join(r.folder, name), []byte("content of "+name), 0o666))
	}
	for _, link := range []string{"link.jpg", ".thumbnails/link.jpg", ".thumbnails/own.jpg"} {
		if err := os.Symlink(outside, filepath.Join(r.folder, link)); err != nil {
			t.Skip(err)
		}
	}
	for _, route := range []string{"GET /gallery/", "GET /thumbnails/", "GET /", "DELETE /api/photos/"} {
		for _, name := range []string{
			"../outside.jpg", "..%2foutside.jpg", "%2e%2e%2foutside.jpg", "..%5coutside.jpg", "..%2foutside", strings.ReplaceAll(outside, "/", "%2f"),
			"link.jpg", "link", "notes.txt", "page.html", ".hidden.jpg", "sub.jpg", "sub", "sub.jpg%2finner.jpg", "own%00.jpg", "%2e%2e",
		} {
			if a := r.ask(route+name, ""); a.StatusCode == http.StatusOK || strings.Contains(a.text, "content of") {
				t.Errorf("%s%s: %s, %q", route, name, a.Status, a.text)
			}
		}
	}
	if a := r.ask("GET /thumbnails/own.jpg", ""); a.text != "content of own.jpg" {
		t.Errorf("the gallery's own file gives %q", a.text)
	}
	if a := r.ask("GET /api/photos", ""); !strings.Contains(a.text, `"total":1`) {
		t.Errorf("the list is %s", a.text)
	}
	_, err := os.Stat(outside)
	must(t, err)
}

func TestRequestSizes(t *testing.T) {
	r := newRig(t, "64x48").start()
	padding := strings.Repeat(" ", largestBody)
	for _, request := range []string{"PUT /api/settings", "POST /api/simulate"} {
		r.expect(http.StatusRequestEntityTooLarge, request, padding+"{}")
		r.expect(http.StatusRequestEntityTooLarge, request, "{}"+padding)
	}
	r.expect(http.StatusOK, "PUT /api/settings", padding[2:]+"{}")
	r.expect(http.StatusRequestHeaderFieldsTooLarge, "GET /", "", "X-Padding", strings.Repeat("x", 2*largestHeader))
}

func TestConnectionsBeyondTheLimitAreTurnedAway(t *testing.T) {
	r := newRig(t, "64x48")
	r.listener.places = make(chan struct{}, 1)
	r.start()
	first := r.viewer()
	second, err := net.Dial("tcp", r.addr().String())
	must(t, err)
	defer second.Close()
	_, _ = io.WriteString(second, "GET / HTTP/1.0\r\n\r\n")
	if said, _ := io.ReadAll(second); len(said) > 0 {
		t.Errorf("the second was answered: %.40q", said)
	}
	must(t, first.Close())
	eventually(t, "the place is free", func() bool { return len(r.listener.places) == 0 })
	r.expect(http.StatusOK, "GET /", "")
}

func TestErrorsAreTextAndThePageLoadsNothingFromOutside(t *testing.T) {
	r := newRig(t, "64x48").start()
	a := r.expect(http.StatusBadRequest, "POST /api/simulate", `{"readout": "<b>bold</b>", "exposure": "1ms"}`)
	if !strings.Contains(a.text, "<b>") || !strings.HasPrefix(a.Header.Get("Content-Type"), "text/plain") || a.Header.Get("X-Content-Type-Options") != "nosniff" {
		t.Errorf("the error is %q, with %v", a.text, a.Header)
	}
	files, err := fs.ReadDir(page, "page")
	must(t, err)
	for _, file := range files {
		a := r.expect(http.StatusOK, "GET /"+strings.TrimSuffix(file.Name(), "index.html"), "")
		text := strings.ReplaceAll(a.text, `xmlns="http://www.w3.org/2000/svg"`, "")
		if outside := regexp.MustCompile(`https?://\S*`).FindString(text); outside != "" {
			t.Errorf("%s names %s", file.Name(), outside)
		}
		if csp := a.Header.Get("Content-Security-Policy"); !strings.HasPrefix(csp, "default-src 'none'") || strings.Contains(csp, "unsafe") {
			t.Errorf("%s has the policy %q", file.Name(), csp)
		}
	}
}
