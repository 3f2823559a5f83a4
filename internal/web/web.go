// Package web serves the viewfinder and the simulator: an embedded page, and the requests that it makes.
// See docs/serve.md for those, and for the guards around them.
package web

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/http"
	"net/netip"
	"os"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/rowcam/rowcam/internal/web/editor"
	"github.com/rowcam/rowcam/internal/web/gallery"
	"github.com/rowcam/rowcam/internal/web/live"
)

var (
	//go:embed page
	page embed.FS
	//go:embed token.html
	tokenPage string
)

// lastWords is how long responses get to finish once the server is told to stop.
const lastWords = 2 * time.Second

// Config holds what a Server serves.
type Config struct {
	Camera  *live.Camera
	Gallery *gallery.Gallery
	Editor  *editor.Editor
	// Emulated says that the camera is a model, and Simulator that the page should open on the scheme editor.
	Emulated, Simulator bool
	// Hosts are further names by which browsers reach the server.
	Hosts []string
	// Report is told of the failures that no request caused.
	Report func(error)
}

// Server is a web server that is listening.
type Server struct {
	Config
	access      access
	listener    listener
	buttonError atomic.Value // a string
}

// Listen opens a TCP address, and makes a token if it needs one.
func Listen(address string, config Config) (*Server, error) {
	l, err := net.Listen("tcp", address)
	if err != nil {
		return nil, err
	}
	s := &Server{Config: config, listener: listener{l.(*net.TCPListener), make(chan struct{}, mostConnections), stallTimeout}}
	machine, _ := os.Hostname() // without one, the addresses still work
	s.access = accessFor(s.addr().Addr(), machine, config.Hosts)
	if host, _, _ := net.SplitHostPort(address); host != "" {
		s.access.names = append(s.access.names, hostName(host))
	}
	return s, nil
}

func (s *Server) addr() netip.AddrPort { return s.listener.Addr().(*net.TCPAddr).AddrPort() }

// Token returns what every request must bring, or "" if the server needs none.
func (s *Server) Token() string { return s.access.token }

// URLs returns links to the page, with the token in them.
func (s *Server) URLs() []string {
	own, _ := net.InterfaceAddrs() // without them, there is still localhost
	return links(s.addr(), own, s.Token())
}

// links turns an address of all interfaces into those that another device can use.
func links(addr netip.AddrPort, own []net.Addr, token string) (urls []string) {
	hosts := []string{addr.Addr().Unmap().String()}
	if addr.Addr().IsUnspecified() {
		hosts = nil
		for _, a := range own {
			if network, ok := a.(*net.IPNet); ok && network.IP.To4() != nil && !network.IP.IsLoopback() {
				hosts = append(hosts, network.IP.String())
			}
		}
		hosts = append(hosts, "localhost")
	}
	for _, host := range hosts {
		url := "http://" + net.JoinHostPort(host, strconv.Itoa(int(addr.Port()))) + "/?token=" + token
		urls = append(urls, strings.TrimSuffix(url, "?token="))
	}
	return urls
}

// Serve runs the camera and answers requests until ctx ends. It returns once the camera is closed.
func (s *Server) Serve(ctx context.Context) error {
	group, ctx := errgroup.WithContext(ctx)
	server := &http.Server{
		Handler:        s.access.guard(s.routes()),
		BaseContext:    func(net.Listener) context.Context { return ctx },
		MaxHeaderBytes: largestHeader, ReadTimeout: readTimeout, IdleTimeout: idleTimeout,
	}
	group.Go(func() error {
		s.Camera.Run(ctx, func(err error) { s.Report(fmt.Errorf("%w, and will be tried again: %w", live.ErrDown, err)) })
		return nil
	})
	group.Go(func() error {
		s.answerButton(ctx)
		return nil
	})
	group.Go(func() error {
		if err := server.Serve(s.listener); !errors.Is(err, http.ErrServerClosed) {
			return err
		}
		return nil
	})
	group.Go(func() error {
		<-ctx.Done()
		grace, cancel := context.WithTimeout(context.Background(), lastWords)
		defer cancel()
		_ = server.Shutdown(grace) // Close deals with those who are left
		_ = server.Close()
		s.Gallery.Wait()
		return nil
	})
	return group.Wait()
}

func (s *Server) routes() http.Handler {
	mux := http.NewServeMux()
	files, _ := fs.Sub(page, "page") // the name is valid
	mux.Handle("GET /", typed(http.FileServerFS(files)))
	mux.HandleFunc("GET /live.mjpg", s.motionJPEG)
	mux.HandleFunc("GET /api/camera", s.facts)
	mux.HandleFunc("GET /api/status", s.status)
	mux.HandleFunc("GET /api/view", s.view)
	mux.HandleFunc("PUT /api/settings", s.set)
	mux.HandleFunc("POST /api/focus", s.focus)
	mux.HandleFunc("POST /api/photos", s.shoot)
	mux.HandleFunc("GET /api/photos", s.photos)
	mux.HandleFunc("DELETE /api/photos/{name}", s.deletePhoto)
	mux.HandleFunc("GET /gallery/{name}", sendFile(s.Gallery.Open))
	mux.HandleFunc("GET /thumbnails/{name}", sendFile(s.Gallery.Thumbnail))
	mux.HandleFunc("POST /api/simulate", s.simulate)
	return mux
}
