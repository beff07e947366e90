package statedir

import (
	"context"
	"encoding/json"
	"errors"
	"io/fs"

	"github.com/matchbeam/matchbeam/internal/sys/storage"
)

// document is the content of one of the folder's JSON files.
type document interface {
	settings | claim | []savedInput | manifest | receipt
}

func decodeJSON[T document](path string, data []byte) (value T, err error) {
	if err := json.Unmarshal(data, &value); err != nil {
		return value, damageError(path, err)
	}
	return value, nil
}

func encodeJSON[T document](value T) []byte {
	data, _ := json.MarshalIndent(value, "", "  ") // no document has a field that can fail
	return append(data, '\n')
}

// readJSON reads a document. If that is missing, the error matches errMissing as well as errDamaged.
func readJSON[T document](ctx context.Context, path string) (value T, err error) {
	data, err := storage.ReadFile(ctx, path)
	if errors.Is(err, fs.ErrNotExist) {
		return value, damageError(path, errMissing)
	}
	if err != nil {
		return value, err
	}
	return decodeJSON[T](path, data)
}

func writeJSON[T document](ctx context.Context, path string, value T) error {
	return storage.Write(ctx, path, storage.Bytes(encodeJSON(value)))
}
