package checkpoint

import (
	"bytes"
	"errors"
	"io/fs"

	"github.com/rdcc/rdcc/graph/memlimit"
	"github.com/rdcc/rdcc/models/internal/safetensors"
	"github.com/rdcc/rdcc/models/train/internal/consensus"
)

// Fetch gives every rank the checkpoint at rank 0's path, or nil if there is none
// or that path is "". So the ranks need no file system in common. Each may pass a
// file that it has already, which spares reading and sending the same one again.
func Fetch(group *consensus.Group, path string, known *File) (*File, error) {
	switch {
	case !group.IsLeader():
		return broadcast(group, known)
	case path == "":
		return broadcast(group, nil)
	case known.isCurrent(path):
		return broadcast(group, known)
	}
	f, err := Read(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	return broadcast(group, f)
}

// broadcast sends rank 0's checksum, and then the content if any rank has another.
func broadcast(group *consensus.Group, own *File) (*File, error) {
	var ownChecksum string
	if own != nil {
		ownChecksum = own.encoded.Metadata["checksum"]
	}
	wanted, err := group.Broadcast([]byte(ownChecksum), 0)
	if err != nil || len(wanted) == 0 {
		return nil, err
	}
	lacking := ownChecksum != string(wanted)
	anyLacking, err := group.Any(lacking)
	if err != nil || !anyLacking {
		return own, err
	}

	var sent bytes.Buffer
	if group.IsLeader() {
		if err := own.writeAsRead(&sent); err != nil {
			return nil, err
		}
	}
	received, err := group.Broadcast(sent.Bytes(), 0)
	if err != nil || !lacking {
		return own, err
	}
	if err := memlimit.Check("the checkpoint", int64(len(received))); err != nil {
		return nil, err
	}
	encoded, err := safetensors.Parse(received)
	if err != nil {
		return nil, err
	}
	return Decode(encoded)
}

func (f *File) writeAsRead(buffer *bytes.Buffer) error {
	if f.info != nil {
		if err := memlimit.Check("sending the checkpoint", f.info.Size()); err != nil {
			return err
		}
		buffer.Grow(int(f.info.Size()))
	}
	return safetensors.Write(buffer, f.encoded)
}
