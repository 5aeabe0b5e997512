// Package conformance has the test that takes every primitive through every part of
// rdcc that must know it. It lies here because it imports from all the layers.
package conformance
