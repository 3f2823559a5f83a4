package web

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"strconv"
	"time"

	"github.com/rowcam/rowcam/camera/modes"
)

const photosToAPage = 24

// photograph takes one, and returns its name in the gallery.
func (s *Server) photograph(ctx context.Context) (name string, err error) {
	at := time.Now()
	err = s.Camera.Shoot(ctx, func(photo *modes.Photo, mode string) (err error) {
		if name, err = s.Gallery.Save(photo, mode, at); err == nil {
			s.buttonError.Store("")
		}
		return err
	})
	return name, err
}

func (s *Server) shoot(w http.ResponseWriter, r *http.Request) {
	name, err := s.photograph(r.Context())
	reply(w, map[string]string{"name": name}, err)
}

// answerButton takes a photograph for each press of the board's shutter button. There
// is no request to fail, so an error stays in the status until a photograph succeeds.
func (s *Server) answerButton(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-s.Camera.Presses():
		}
		if _, err := s.photograph(ctx); err != nil && ctx.Err() == nil {
			err = fmt.Errorf("the shutter button took no photograph: %w", err)
			s.buttonError.Store(err.Error())
			s.Report(err)
		}
	}
}

func (s *Server) photos(w http.ResponseWriter, r *http.Request) {
	skip, _ := strconv.Atoi(r.URL.Query().Get("skip"))
	photos, total, err := s.Gallery.List(skip, photosToAPage)
	reply(w, map[string]any{"photos": photos, "total": total, "page_size": photosToAPage}, err)
}

func (s *Server) deletePhoto(w http.ResponseWriter, r *http.Request) {
	reply(w, struct{}{}, s.Gallery.Delete(r.PathValue("name")))
}

// sendFile serves the files that open lets through.
func sendFile(open func(name string) (*os.File, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		name := r.PathValue("name")
		file, err := open(name)
		if err != nil {
			fail(w, err, http.StatusInternalServerError)
			return
		}
		defer file.Close()
		info, err := file.Stat()
		if err != nil {
			fail(w, err, http.StatusInternalServerError)
			return
		}
		setType(w, name)
		w.Header().Set("Cache-Control", "private, no-cache")
		http.ServeContent(w, r, name, info.ModTime(), file)
	}
}
