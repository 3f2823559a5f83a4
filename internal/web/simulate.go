package web

import (
	"encoding/json"
	"net/http"

	"github.com/rowcam/rowcam/internal/web/editor"
)

// simulate runs a scheme, and sends each event as a line of JSON as soon as it happens.
func (s *Server) simulate(w http.ResponseWriter, r *http.Request) {
	var scheme editor.Scheme
	if !readJSON(w, r, &scheme) {
		return
	}
	events, err := s.Editor.Run(r.Context(), scheme)
	if err != nil {
		fail(w, err, http.StatusBadRequest)
		return
	}
	w.Header().Set("Content-Type", "application/x-ndjson")
	// A client that is gone has ended the context, and so the run.
	for event := range events {
		_ = json.NewEncoder(w).Encode(event)
		_ = http.NewResponseController(w).Flush()
	}
}
