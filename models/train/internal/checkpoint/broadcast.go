package checkpoint

import (
	"bytes"

	"github.com/rdcc/rdcc/graph/memlimit"
	"github.com/rdcc/rdcc/models/internal/safetensors"
	"github.com/rdcc/rdcc/models/train/internal/consensus"
)

// Broadcast gives every rank the checkpoint that rank 0 has read, or nil if it has
// none, so that they need no file system in common. The others pass any that they
// have, and the content is sent only if one of them lacks it.
func Broadcast(group *consensus.Group, own *File) (*File, error) {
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
