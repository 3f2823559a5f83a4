package web

import (
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"net/http"
	"path"

	"github.com/rowcam/rowcam/internal/web/live"
)

// mediaTypes does not depend on the machine's own table, which on Windows can call a script plain text.
var mediaTypes = map[string]string{
	".css": "text/css; charset=utf-8", ".js": "text/javascript; charset=utf-8", ".svg": "image/svg+xml",
	".jpg": "image/jpeg", ".dng": "image/x-adobe-dng",
}

func setType(w http.ResponseWriter, name string) {
	if known, ok := mediaTypes[path.Ext(name)]; ok {
		w.Header().Set("Content-Type", known)
	}
}

func typed(files http.Handler) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		setType(w, r.URL.Path)
		files.ServeHTTP(w, r)
	}
}

// readJSON decodes a request's body. If it cannot, it answers the request and returns false.
func readJSON(w http.ResponseWriter, r *http.Request, into any) bool {
	decoder := json.NewDecoder(r.Body)
	decoder.DisallowUnknownFields()
	err := decoder.Decode(into)
	if err == nil {
		// Until the body has ended, net/http does not notice a client that leaves.
		_, err = io.Copy(io.Discard, r.Body)
	}
	if err != nil {
		fail(w, err, http.StatusBadRequest)
	}
	return err == nil
}

// reply sends a value as JSON, or else the error.
func reply(w http.ResponseWriter, value any, err error) {
	if err != nil {
		fail(w, err, http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(value) // only the client can fail it
}

// fail sends an error as plain text, with the status that its kind implies, or else the one given.
func fail(w http.ResponseWriter, err error, status int) {
	if _, large := errors.AsType[*http.MaxBytesError](err); large {
		status = http.StatusRequestEntityTooLarge
	} else if errors.Is(err, live.ErrDown) {
		status = http.StatusServiceUnavailable
	} else if errors.Is(err, fs.ErrNotExist) {
		status = http.StatusNotFound
	}
	http.Error(w, err.Error(), status)
}
