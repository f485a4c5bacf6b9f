//go:build !unix

package container

import "errors"

func stopWithUs(string) (stop func(), err error) { return nil, errors.ErrUnsupported }
