package atomicfile

import "io"

// Write creates path from what write produces, or returns the first error and leaves path alone.
func Write(path string, write func(io.Writer) error) error {
	var g Group
	if err := g.Write(path, write); err != nil {
		return err
	}
	return g.Commit()
}

// Group puts several outputs in place only once all are written. Its zero value is empty.
type Group struct{ files []*File }

// Write prepares one file. If that fails, the whole group is discarded.
func (g *Group) Write(path string, write func(io.Writer) error) error {
	f, err := Create(path)
	if err == nil {
		g.files = append(g.files, f)
		if err = write(f); err == nil {
			err = f.finish()
		}
	}
	if err != nil {
		g.Abort()
	}
	return err
}

// Commit renames the files into place, in the order written.
func (g *Group) Commit() error {
	defer g.Abort()
	for _, f := range g.files {
		if err := f.Commit(); err != nil {
			return err
		}
	}
	return nil
}

// Abort discards the files. After Commit it does nothing, so it can be deferred.
func (g *Group) Abort() {
	for _, f := range g.files {
		f.Abort()
	}
	g.files = nil
}
