// Checks a registry's log with Go's own sumdb packages: go run main.go URL KEY OLDER_SIZE NAME...
package main

import (
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"log"
	"net/http"
	"os"
	"strconv"
	"strings"

	"golang.org/x/mod/sumdb/note"
	"golang.org/x/mod/sumdb/tlog"
)

type proof struct {
	Checkpoint  string
	Leaves      [][2]any
	Inclusion   []byte
	Consistency struct{ Hashes []byte }
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func get(path string) []byte {
	request := must(http.NewRequest("GET", os.Args[1]+"/v1/"+path, nil))
	request.Header.Set("cog-log", os.Args[3])
	reply := must(http.DefaultClient.Do(request))
	if reply.StatusCode != 200 {
		log.Fatalf("%s: %s", path, reply.Status)
	}
	return must(io.ReadAll(reply.Body))
}

// Go's paths also hold the tile height, which C2SP fixes at 8.
func getTile(tile tlog.Tile) []byte {
	return get("log/" + strings.NewReplacer("tile/8/data", "tile/entries", "tile/8/", "tile/").Replace(tile.Path()))
}

type tiles struct{}

func (tiles) Height() int                     { return 8 }
func (tiles) SaveTiles([]tlog.Tile, [][]byte) {}
func (tiles) ReadTiles(wanted []tlog.Tile) (data [][]byte, _ error) {
	for _, tile := range wanted {
		data = append(data, getTile(tile))
	}
	return
}

func open(checkpoint []byte) tlog.Tree {
	opened := must(note.Open(checkpoint, note.VerifierList(must(note.NewVerifier(os.Args[2])))))
	lines := strings.Split(opened.Text, "\n")
	root := must(base64.StdEncoding.DecodeString(lines[2]))
	return tlog.Tree{N: must(strconv.ParseInt(lines[1], 10, 64)), Hash: hashes(root)[0]}
}

func hashes(packed []byte) (list []tlog.Hash) {
	for ; len(packed) > 0; packed = packed[tlog.HashSize:] {
		list = append(list, *(*tlog.Hash)(packed))
	}
	return
}

func main() {
	tree := open(get("log/checkpoint"))
	reader := tlog.TileHashReader(tree, tiles{})
	leaves := 0
	for _, tile := range tlog.NewTiles(8, 0, tree.N) {
		if tile.L != 0 || (tile.W < 256 && tile.N*256+int64(tile.W) < tree.N) {
			continue
		}
		tile.L = -1
		for bundle := getTile(tile); len(bundle) > 0; leaves++ {
			end := 2 + int(binary.BigEndian.Uint16(bundle))
			path := must(tlog.ProveRecord(tree.N, int64(leaves), reader))
			check(tlog.CheckRecord(path, tree.N, tree.Hash, int64(leaves), tlog.RecordHash(bundle[2:end])))
			bundle = bundle[end:]
		}
	}
	older := must(strconv.ParseInt(os.Args[3], 10, 64))
	olderRoot := must(tlog.TreeHash(older, reader))
	for _, name := range os.Args[4:] {
		reply := get("index/" + name)
		var entry struct{ Log []proof }
		check(json.Unmarshal(reply, &entry))
		sent := entry.Log[0]
		head, position, leaf := open([]byte(sent.Checkpoint)), sent.Leaves[0][0].(float64), sent.Leaves[0][1].(string)
		check(tlog.CheckRecord(hashes(sent.Inclusion), head.N, head.Hash, int64(position), tlog.RecordHash([]byte(leaf))))
		check(tlog.CheckTree(hashes(sent.Consistency.Hashes), head.N, head.Hash, older, olderRoot))
		body := append(reply[:bytes.LastIndex(reply, []byte(`,"log":[`))], '}')
		if !strings.Contains(leaf, fmt.Sprintf(" sha256:%x ", sha256.Sum256(body))) {
			log.Fatalf("the leaf of %s is not about its entry", name)
		}
	}
	fmt.Printf("%d of %d leaves, older root %s\n", leaves, tree.N, olderRoot)
}
