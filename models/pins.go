//go:build pins

package models

// This import is never built. It keeps a recent genproto in go.mod: tensor asks
// for one that overlaps Arrow's, and `go mod tidy` would then fail with an
// ambiguous import in any module that uses rdcc.
import _ "google.golang.org/genproto/protobuf/ptype"
