// Package weights loads a model's variables, by name, from a safetensors file
// that PyTorch or rdcc wrote, or from the shards that an index lists.
//
// A dense layer's weight is transposed, and a parameter that was declared by hand
// is taken as it is. Numbered layers are paired in order, and the names within
// PyTorch's recurrent and attention layers are translated. Nothing is loaded
// unless every name and shape fits.
package weights
