package main

import (
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/hvq/hvq/datasets/formats"
	"github.com/hvq/hvq/deg"
)

// item is an object or a query. Its text is nil if it has none, and its place is longitude, then latitude.
type item struct {
	key                string
	image, text, where []float64
}

// drawItems scatters items about the date line at latitude 60, where degrees are no plane.
func drawItems(random *rand.Rand, prefix string, count int, lackText float64) (items []item) {
	draw := func(dim int) (v []float64) {
		for range dim {
			v = append(v, float64(random.IntN(1<<12)+1)/(1<<12)) // exact in float32
		}
		return v
	}
	for i := range count {
		place := draw(2)
		it := item{fmt.Sprint(prefix, i), draw(3), draw(2), []float64{math.Remainder(176+8*place[0], 360), 58 + 4*place[1]}}
		if random.Float64() < lackText {
			it.text = nil
		}
		items = append(items, it)
	}
	return items
}

// putItems writes a table with the latitude first, and returns the flags that read its vectors.
func putItems(t *testing.T, name string, items []item) (flags string) {
	t.Helper()
	table := "sku,i0,i1,i2,t0,t1,lat,lon\n"
	for _, it := range items {
		text := ","
		if it.text != nil {
			text = fmt.Sprintf("%v,%v", it.text[0], it.text[1])
		}
		table += fmt.Sprintf("%s,%v,%v,%v,%s,%v,%v\n", it.key, it.image[0], it.image[1], it.image[2], text, it.where[1], it.where[0])
	}
	putFile(t, name, table)
	return fmt.Sprintf(" --vector image=%[1]s:i0,i1,i2 --vector text=%[1]s:t0,t1 --vector where=%[1]s:lat,lon", name)
}

func haversine(a, b []float64) float64 {
	const radians = math.Pi / 180
	lon, lat := math.Sin((a[0]-b[0])*radians/2), math.Sin((a[1]-b[1])*radians/2)
	return 2 * 6371.0088 * math.Asin(math.Sqrt(lat*lat+math.Cos(a[1]*radians)*math.Cos(b[1]*radians)*lon*lon))
}

const itemFields = " --metric text=cosine --metric where=geo --max image=2,text=1.5 --max where=500 --optional text"

// itemDistance is the distance that itemFields defines.
func itemDistance(q, o item, w [3]float64) float64 {
	image := math.Hypot(math.Hypot(q.image[0]-o.image[0], q.image[1]-o.image[1]), q.image[2]-o.image[2]) / 2
	text := 1.0
	if q.text != nil && o.text != nil {
		angle := math.Atan2(q.text[1], q.text[0]) - math.Atan2(o.text[1], o.text[0])
		text = 2 * math.Abs(math.Sin(angle/2)) / 1.5
	}
	return (w[0]*image + w[1]*text + w[2]*haversine(q.where, o.where)/500) / (w[0] + w[1] + w[2])
}

func searchRows(t *testing.T, line string) [][]string {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(mustRunLine(t, line))).ReadAll()
	if err != nil || strings.Join(rows[0], ",") != "query,rank,id,distance,key" {
		t.Fatalf("hvq %s: %q, %v", line, rows, err)
	}
	return rows[1:]
}

// wantScan compares a search with a scan of the objects other than the query itself. Ties may fall either way.
func wantScan(t *testing.T, line string, objects, queries []item, weights [][3]float64, limit float64) {
	t.Helper()
	const k, tolerance = 5, 1e-5
	rows, checked := searchRows(t, line+" -k 5"), 0
	for number, q := range queries {
		distanceOf, nearest := map[string]float64{}, []float64{}
		for _, o := range objects {
			if d := itemDistance(q, o, weights[number%len(weights)]); o.key != q.key && d <= limit {
				distanceOf[o.key], nearest = d, append(nearest, d)
			}
		}
		slices.Sort(nearest)
		for rank, want := range nearest[:min(k, len(nearest))] {
			if checked == len(rows) {
				t.Fatalf("hvq %s: only %d hits", line, len(rows))
			}
			row := rows[checked]
			printed, _ := strconv.ParseFloat(row[3], 64)
			actual, known := distanceOf[row[4]]
			if row[0] != fmt.Sprint(number) || row[1] != fmt.Sprint(rank+1) || !known || math.Abs(printed-want)+math.Abs(actual-want) > tolerance {
				t.Fatalf("hvq %s: got %q; want query %d, rank %d at %g", line, row, number, rank+1, want)
			}
			delete(distanceOf, row[4])
			checked++
		}
	}
	if checked == 0 || checked != len(rows) {
		t.Errorf("hvq %s: %d hits, want %d", line, len(rows), checked)
	}
}

func putKeys(t *testing.T, name string, items []item) {
	t.Helper()
	var lines strings.Builder
	for _, it := range items {
		lines.WriteString(it.key + "\n")
	}
	putFile(t, name, lines.String())
}

func TestNamedVectorsAnswerLikeAScanThroughAllChanges(t *testing.T) {
	t.Chdir(t.TempDir())
	random, all := rand.New(rand.NewPCG(3, 4)), math.Inf(1)
	objects, queries := drawItems(random, "sku-", 200, 0.2), drawItems(random, "q", 12, 0)
	mustRunLine(t, "build -o i.hvq --ef-construction 60 --keys base.csv:sku"+itemFields+putItems(t, "base.csv", objects))

	weights, table := [][3]float64{}, "where,image,text\n"
	for i := range queries {
		w := [3]float64{random.Float64(), random.Float64(), 5 * random.Float64()}
		if i%3 == 0 {
			w[1], queries[i].text = 0, nil
		}
		weights, table = append(weights, w), table+fmt.Sprintf("%v,%v,%v\n", w[2], w[0], w[1])
	}
	putFile(t, "w.csv", table)
	search := "search i.hvq --weights-file w.csv" + putItems(t, "q.csv", queries)
	for _, flags := range []string{"", " --exact", " --mmap"} {
		wantScan(t, search+flags, objects, queries, weights, all)
	}
	wantScan(t, search+" --max-distance 0.12", objects, queries, weights, 0.12)
	wantScan(t, "search i.hvq --vector where=q.csv:lon,lat --weights where=3,text=0", objects, queries, [][3]float64{{0, 0, 1}}, all)
	putKeys(t, "allow.txt", append(slices.Clone(objects[50:70]), item{key: "unknown"}))
	wantScan(t, search+" --allow-keys allow.txt", objects[50:70], queries, weights, all)
	if _, _, stderr := runLine(t, search+" --allow-keys allow.txt"); !strings.Contains(stderr, `lacks 1 of its 21 keys, such as "unknown"`) {
		t.Errorf("an unknown key gives %q", stderr)
	}

	putKeys(t, "from.txt", objects[:3])
	putFile(t, "from_ids.txt", "0\n1\n2\n")
	for _, from := range []string{"--from-keys from.txt", "--from from_ids.txt"} {
		wantScan(t, "search i.hvq --weights image=7 --weights where=3 "+from, objects, objects[:3], [][3]float64{{7, 0, 3}}, all)
	}
	moved := slices.Clone(objects[:3])
	for i := range moved {
		moved[i].where = queries[i].where
	}
	putItems(t, "moved.csv", moved)
	wantScan(t, "search i.hvq --weights image=1,where=4 --from-keys from.txt --vector where=moved.csv:lat,lon", objects, moved, [][3]float64{{1, 0, 4}}, all)

	added := slices.Concat(drawItems(random, "sku-", 30, 1), drawItems(random, "new-", 20, 1))
	putItems(t, "new.csv", added)
	wantOutput(t, "add i.hvq --keys new.csv:sku --vector where=new.csv:lat,lon --vector image=new.csv:i0,i1,i2",
		"i.hvq: added 20, replaced 30; now 220 objects; the new ids are 200 to 219\n")
	putKeys(t, "sold.txt", objects[150:])
	wantOutput(t, "delete i.hvq --keys sold.txt", "i.hvq: deleted 50, not found 0; now 170 objects\n")
	wantScan(t, search, slices.Concat(added, objects[30:150]), queries, weights, all)
}

func TestShorthandsMeanTheLongFlags(t *testing.T) {
	inShop(t)
	putFile(t, "items.csv", "x,y,price\n1,0,1\n0,1,2\n3,4,7\n")
	putFile(t, "q.csv", "x,y,price\n1,1,1\n")
	mustRunLine(t, "build -o shop.hvq --e items.csv:x,y --s items.csv:price --cosine-e --s-max 9")
	for _, flags := range []string{
		"--vector s=items.csv:price --vector e=items.csv:x,y --metric e=cosine --max s=9",
		"--s items.csv:price --vector e=items.csv:x,y --cosine-e --max s=9",
	} {
		if mustRunLine(t, "build -o long.hvq "+flags); fileText(t, "long.hvq") != fileText(t, "shop.hvq") {
			t.Errorf("%s builds another index", flags)
		}
	}
	want := mustRunLine(t, searchShop+"--alpha 0.25 --format jsonl")
	wantOutput(t, searchShop+"--weights s=3,e=1 --format jsonl", want)
	wantOutput(t, "search shop.hvq --vector s=q.csv:price --e q.csv:x,y --alpha 0.25 --format jsonl", want)
	wantOutput(t, "search shop.hvq --s q.csv:price --alpha 0 --max-distance 0", hitsHeader+"0,1,0,0\n")
}

func TestOneVectorNeedsNoWeightsAndMayHaveAnyName(t *testing.T) {
	inShop(t)
	wantOutput(t, "build -o one.hvq --vector id=items.csv:x,y", "one.hvq: 3 objects of dimensions 2 (max id=10)\n")
	wantOutput(t, "search one.hvq --vector id=q.csv:x,y -k 1 --format jsonl", `{"query":0,"rank":1,"id":0,"distance":0,"parts":{"id":0}}`+"\n")
}

func TestEightVectorsEachGetTheirWeight(t *testing.T) {
	t.Chdir(t.TempDir())
	putFile(t, "q.txt", "1\n")
	build, search := "build -o i.hvq", "search i.hvq -k 1"
	for v := range deg.MaxVectors { // object v alone is at the query in vector v
		putFile(t, fmt.Sprint(v, ".txt"), strings.Repeat("0\n", v)+"1\n"+strings.Repeat("0\n", deg.MaxVectors-1-v))
		build += fmt.Sprintf(" --vector v%d=%[1]d.txt", v)
		search += fmt.Sprintf(" --vector v%d=q.txt", deg.MaxVectors-1-v)
	}
	mustRunLine(t, build)
	for v := range deg.MaxVectors {
		weights := fmt.Sprintf(" --weights v%d=1,v%d=3", (v+1)%deg.MaxVectors, v)
		wantOutput(t, search+weights, fmt.Sprintf("%s0,1,%d,0.25\n", hitsHeader, v))
	}
}

func TestPlacesAreLongitudeFirstUnlessNamesSayOtherwise(t *testing.T) {
	t.Chdir(t.TempDir())
	tables := func(rows ...[2]int) []string {
		all := []string{"", "lon,lat\n", "x,y\n", "lat,lng\n", "pickup_Latitude,pickup_Longitude\n", "y,x\n"}
		for i := range all {
			for _, row := range rows {
				all[i] += fmt.Sprintf("%d,%d\n", row[i/3], row[1-i/3])
			}
		}
		return all
	}
	for _, base := range tables([2]int{10, 50}, [2]int{50, 10}) {
		putFile(t, "base.csv", base)
		mustRunLine(t, "build -o i.hvq --vector where=base.csv --metric where=geo")
		for _, query := range tables([2]int{10, 50}) {
			putFile(t, "q.csv", query)
			wantStreams(t, "search i.hvq -k 1 --vector where=q.csv", 0, firstTown, "")
		}
	}
}

func TestCosineRowsAreNotCopied(t *testing.T) {
	t.Chdir(t.TempDir())
	wide := deg.Vectors{Dim: 1 << 14, Data: make([]float32, 1<<20)}
	random := rand.New(rand.NewPCG(5, 6))
	for i := range wide.Data {
		wide.Data[i] = random.Float32()
	}
	if err := formats.WriteFvecs("e.fvecs", wide); err != nil {
		t.Fatal(err)
	}
	putFile(t, "s.txt", strings.Repeat("1\n2\n", wide.Len()/2))
	allocated := func(flags string) int64 {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		mustRunLine(t, "build -o i.hvq --preset paper --threads 1 --e e.fvecs --s s.txt"+flags)
		runtime.ReadMemStats(&after)
		return int64(after.TotalAlloc - before.TotalAlloc)
	}
	if plain, cosine, size := allocated(""), allocated(" --cosine-e"), int64(4*len(wide.Data)); cosine-plain > size/2 {
		t.Errorf("cosine allocates %d bytes more, for vectors of %d", cosine-plain, size)
	}
}
