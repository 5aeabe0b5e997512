package weights

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/rdcc/rdcc/graph/memlimit"
	"github.com/rdcc/rdcc/models/internal/safetensors"
)

// shardName matches the files into which Hugging Face's libraries split a model.
var shardName = regexp.MustCompile(`-\d+-of-\d+\.safetensors$`)

// Read reads a safetensors file, or all the shards that an index such as
// model.safetensors.index.json lists. Of a folder it reads that index, or else
// model.safetensors.
func Read(path string) (*File, error) {
	path = withinFolder(path)
	content, err := readFile(path)
	if err != nil {
		return nil, err
	}
	f := &File{path: path, files: []string{path}, tensors: map[string]safetensors.Tensor{}, aliases: map[string]string{}}
	var index struct {
		Metadata map[string]any    `json:"metadata"`
		Shards   map[string]string `json:"weight_map"` // by the names of tensors
	}
	if json.Unmarshal(content, &index) == nil && len(index.Shards) > 0 {
		err = f.addShards(index.Shards)
		for key, value := range index.Metadata {
			f.aliases[key] = fmt.Sprint(value)
		}
	} else {
		err = f.add(path, content)
	}
	if err != nil {
		return nil, err
	}
	// safetensors.torch.save_model stores a tied tensor once, and each other name
	// of it as a key of the metadata. The other keys are no aliases.
	maps.DeleteFunc(f.aliases, func(name, stored string) bool {
		_, isStored := f.tensors[name]
		_, leadsToTensor := f.tensors[stored]
		return f.native || isStored || !leadsToTensor
	})
	maps.DeleteFunc(f.tensors, func(name string, _ safetensors.Tensor) bool {
		return f.native && strings.HasPrefix(name, "rdcc/")
	})
	return f, nil
}

// Files lists the paths that were read: one file, or an index and its shards.
func (f *File) Files() []string { return slices.Clone(f.files) }

// withinFolder returns the file that holds a folder's weights, and any other path as it is.
func withinFolder(path string) string {
	for _, name := range []string{"model.safetensors.index.json", "model.safetensors"} {
		if _, err := os.Stat(filepath.Join(path, name)); err == nil {
			return filepath.Join(path, name)
		}
	}
	return path
}

func readFile(path string) ([]byte, error) {
	// Parsing copies the tensors once more.
	if info, err := os.Stat(path); err == nil {
		if err := memlimit.Check("the weights in "+path, 2*info.Size()); err != nil {
			return nil, err
		}
	}
	return os.ReadFile(path)
}

// add takes the tensors and the metadata of one safetensors file.
func (f *File) add(path string, content []byte) error {
	file, err := safetensors.Parse(content)
	if err != nil && bytes.HasPrefix(content, []byte("PK\x03\x04")) {
		return fmt.Errorf("%s is a zip file, as torch.save writes: use safetensors.torch.save_file(model.state_dict(), path)", path)
	} else if err != nil {
		return fmt.Errorf("cannot read weights from %s: %w", path, err)
	}
	for _, name := range slices.Sorted(maps.Keys(file.Tensors)) {
		if _, repeated := f.tensors[name]; repeated {
			return fmt.Errorf("%s holds %.80q, as another shard does", path, name)
		}
		f.tensors[name] = file.Tensors[name]
	}
	maps.Copy(f.aliases, file.Metadata)
	f.native = file.Metadata["format"] == "rdcc"
	return nil
}

func (f *File) addShards(shardOf map[string]string) error {
	for _, shard := range slices.Compact(slices.Sorted(maps.Values(shardOf))) {
		if !filepath.IsLocal(shard) {
			return fmt.Errorf("%s lists the shard %.80q, which is not within its folder", f.path, shard)
		}
		path := filepath.Join(filepath.Dir(f.path), shard)
		content, err := readFile(path)
		if err != nil {
			return fmt.Errorf("%s lists a shard that cannot be read: %w", f.path, err)
		}
		if err := f.add(path, content); err != nil {
			return err
		}
		f.files = append(f.files, path)
	}
	return nil
}
