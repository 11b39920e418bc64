package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"time"
)

// pack returns a zip for Windows and a tar.gz for the rest. Each unpacks to one folder of its own name.
func pack(version string, target platform, files []file) (name string, archive []byte, err error) {
	system, processor := target.split()
	folder := fmt.Sprintf("riskd-%s-%s-%s", version, system, processor)
	extension, write := ".tar.gz", writeTarGz
	if system == "windows" {
		extension, write = ".zip", writeZip
	}
	var packed bytes.Buffer
	err = write(&packed, folder, files, time.Now().Truncate(time.Second))
	return folder + extension, packed.Bytes(), err
}

// writeTarGz writes a gzipped tar that has the files in one folder, all with one time.
func writeTarGz(to io.Writer, folder string, files []file, modified time.Time) error {
	compressed := gzip.NewWriter(to)
	archive := tar.NewWriter(compressed)
	for _, f := range files {
		header := &tar.Header{
			Name:    folder + "/" + f.name,
			Mode:    int64(f.mode),
			Size:    int64(len(f.content)),
			ModTime: modified,
		}
		if err := archive.WriteHeader(header); err != nil {
			return err
		}
		if _, err := archive.Write(f.content); err != nil {
			return err
		}
	}
	return errors.Join(archive.Close(), compressed.Close())
}

// writeZip is writeTarGz for a zip.
func writeZip(to io.Writer, folder string, files []file, modified time.Time) error {
	archive := zip.NewWriter(to)
	for _, f := range files {
		header := &zip.FileHeader{Name: folder + "/" + f.name, Method: zip.Deflate, Modified: modified}
		header.SetMode(f.mode)
		member, err := archive.CreateHeader(header)
		if err != nil {
			return err
		}
		if _, err := member.Write(f.content); err != nil {
			return err
		}
	}
	return archive.Close()
}
