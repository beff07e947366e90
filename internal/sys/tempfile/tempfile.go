// Package tempfile makes files in the temporary folder that last only while they are open.
package tempfile

import "os"

// File is a temporary file.
type File struct {
	*os.File
	removed bool
}

// New creates an empty file.
func New() (*File, error) {
	file, err := os.CreateTemp("", "matchbeam-*")
	if err != nil {
		return nil, err
	}
	// Unix lets an open file be removed, and then not even a killed process leaves it behind.
	return &File{File: file, removed: os.Remove(file.Name()) == nil}, nil
}

// Discard closes the file and removes it.
func (f *File) Discard() {
	f.Close()
	if !f.removed {
		os.Remove(f.Name())
	}
}
