package web

import (
	"encoding/json"
	"fmt"
	"mime/multipart"
	"net/http"
	"strconv"

	"github.com/rowcam/rowcam/internal/web/live"
)

func (s *Server) facts(w http.ResponseWriter, _ *http.Request) {
	reply(w, struct {
		live.Facts
		Emulated  bool `json:"emulated"`
		Simulator bool `json:"simulator"`
	}{s.Camera.Facts, s.Emulated, s.Simulator}, nil)
}

type status struct {
	live.Snapshot
	GalleryChanges int64 `json:"gallery_changes"`
	ButtonError    any   `json:"button_error,omitempty"`
}

func (s *Server) statusOf(now live.Snapshot) status {
	return status{now, s.Gallery.Changes(), s.buttonError.Load()}
}

func (s *Server) status(w http.ResponseWriter, _ *http.Request) {
	reply(w, s.statusOf(s.Camera.Latest()), nil)
}

// view waits for news since the snapshot ?after=, and sends the status and any new picture as a form, which
// browsers can take apart. The page asks again when it has drawn them, so on a slow link it skips but never lags.
func (s *Server) view(w http.ResponseWriter, r *http.Request) {
	after, _ := strconv.ParseInt(r.URL.Query().Get("after"), 10, 64)
	now, err := s.Camera.Next(r.Context(), after)
	if err != nil {
		fail(w, err, http.StatusServiceUnavailable)
		return
	}
	form := multipart.NewWriter(w)
	defer form.Close()
	w.Header().Set("Content-Type", form.FormDataContentType())
	part, err := form.CreateFormField("status")
	if err == nil {
		err = json.NewEncoder(part).Encode(s.statusOf(now))
	}
	if err != nil || now.Picture == nil || now.Picture.Serial <= after {
		return
	}
	if part, err = form.CreateFormFile("picture", "view.jpg"); err == nil {
		_, _ = part.Write(now.Picture.JPEG)
	}
}

// motionJPEG streams the view to a video player.
func (s *Server) motionJPEG(w http.ResponseWriter, r *http.Request) {
	const boundary = "rowcam-picture"
	w.Header().Set("Content-Type", "multipart/x-mixed-replace; boundary="+boundary)
	if r.Method == http.MethodHead {
		return
	}
	for serial := int64(0); ; {
		now, err := s.Camera.Next(r.Context(), serial)
		if err != nil {
			return
		}
		if p := now.Picture; p != nil && p.Serial > serial {
			// A failed write fails the flush too.
			fmt.Fprintf(w, "--%s\r\nContent-Type: image/jpeg\r\nContent-Length: %d\r\n\r\n", boundary, len(p.JPEG))
			_, _ = w.Write(p.JPEG)
			fmt.Fprint(w, "\r\n")
		}
		if serial = now.Serial; http.NewResponseController(w).Flush() != nil {
			return
		}
	}
}

// set changes those settings that the request names.
func (s *Server) set(w http.ResponseWriter, r *http.Request) {
	settings := s.Camera.Latest().Settings
	if !readJSON(w, r, &settings) {
		return
	}
	if err := s.Camera.Set(r.Context(), settings); err != nil {
		fail(w, err, http.StatusBadRequest)
		return
	}
	s.status(w, r)
}

func (s *Server) focus(w http.ResponseWriter, r *http.Request) {
	at, err := s.Camera.Focus(r.Context())
	reply(w, map[string]any{"focus_dioptres": at}, err)
}
