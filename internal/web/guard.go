package web

import (
	"crypto/rand"
	"crypto/subtle"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"
)

// policy lets the page load its own files, and nothing else; and no text can become markup.
const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; connect-src 'self'; " +
	"form-action 'self'; base-uri 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"

// access says who may use the server.
type access struct {
	// token must come with every request, unless it is empty.
	token string
	// names are the host names that the server answers to, besides localhost.
	names []string
}

// accessFor returns the rules for a server at an address. Only one that no other machine can
// reach goes without a token: on loopback, and with no public name, as a proxy would give it.
func accessFor(addr netip.Addr, machine string, public []string) access {
	if addr.IsLoopback() && len(public) == 0 {
		return access{}
	}
	a := access{token: rand.Text()}
	short, _, _ := strings.Cut(machine, ".")
	for _, name := range append([]string{machine, short, short + ".local"}, public...) {
		a.names = append(a.names, hostName(name))
	}
	return a
}

// hostName returns the host of a Host header, in the form in which hosts are compared.
func hostName(host string) string {
	return strings.TrimSuffix(strings.ToLower((&url.URL{Host: host}).Hostname()), ".")
}

// answersTo stops DNS rebinding, in which another site points a name of its own at this server.
func (a access) answersTo(host string) bool {
	name := hostName(host)
	if ip, err := netip.ParseAddr(name); err == nil {
		return ip.IsLoopback() || a.token != ""
	}
	return name == "localhost" || name != "" && slices.Contains(a.names, name)
}

// fromElsewhere reports whether a browser made the request for another site. Such a site may
// only link to the page. Even a GET wakes the camera, so http.CrossOriginProtection is too lenient.
func fromElsewhere(r *http.Request) bool {
	if origin := r.Header.Get("Origin"); origin != "" && origin != "http://"+r.Host && origin != "https://"+r.Host {
		return true
	}
	site := r.Header.Get("Sec-Fetch-Site")
	link := r.Method == http.MethodGet && r.URL.Path == "/" && r.Header.Get("Sec-Fetch-Dest") == "document"
	return site != "" && site != "same-origin" && site != "none" && !link
}

func (a access) isToken(text string) bool {
	return subtle.ConstantTimeCompare([]byte(text), []byte(a.token)) == 1
}

// cookieName has the port in it, since the servers of one host share their cookies.
func cookieName(r *http.Request) string {
	_, port, _ := net.SplitHostPort(r.Host)
	return "rowcam" + port
}

func (a access) admits(r *http.Request) bool {
	bearer, _ := strings.CutPrefix(r.Header.Get("Authorization"), "Bearer ")
	cookie, err := r.Cookie(cookieName(r))
	return a.token == "" || a.isToken(bearer) || a.isToken(r.URL.Query().Get("token")) || err == nil && a.isToken(cookie.Value)
}

// guard passes on only those requests that the rules allow.
func (a access) guard(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Content-Security-Policy", policy)
		header.Set("Cross-Origin-Resource-Policy", "same-origin")
		header.Set("Referrer-Policy", "same-origin")
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Cache-Control", "no-store")
		r.Body = http.MaxBytesReader(w, r.Body, largestBody)

		front := r.Method == http.MethodGet && r.URL.Path == "/"
		switch admitted := a.admits(r) || r.URL.Path == "/style.css" || r.URL.Path == "/icon.svg"; {
		case !a.answersTo(r.Host):
			http.Error(w, fmt.Sprintf("rowcam does not answer to %q; use its address, or start it with --host and that name", hostName(r.Host)), http.StatusForbidden)
		case fromElsewhere(r):
			http.Error(w, "rowcam takes no requests from other sites", http.StatusForbidden)
		case !admitted:
			askForToken(w, front)
		case front && a.token != "" && r.URL.Query().Has("token"):
			// The cookie takes over, so that the token does not stay in the address bar.
			http.SetCookie(w, &http.Cookie{Name: cookieName(r), Value: a.token, Path: "/", MaxAge: cookieAge, HttpOnly: true, SameSite: http.SameSiteLaxMode})
			http.Redirect(w, r, "/", http.StatusSeeOther)
		default:
			next.ServeHTTP(w, r)
		}
	})
}

func askForToken(w http.ResponseWriter, form bool) {
	w.Header().Set("WWW-Authenticate", "Bearer")
	if !form {
		http.Error(w, "this needs the token that rowcam serve printed when it started", http.StatusUnauthorized)
		return
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.WriteHeader(http.StatusUnauthorized)
	_, _ = io.WriteString(w, tokenPage)
}
