package config

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"
	"github.com/agnivade/levenshtein"
)

// table is a TOML table as the library parses it.
type table = map[string]any

// maxCount is the largest whole number that a float64, and so JSON, holds exactly.
const maxCount = 1 << 53

// decode fills target from o. The library alone lets unknown keys, keys that differ only in case,
// negative counts, nan and inf pass, so the parsed document is first checked against T.
func decode[T any](o origin, target *T) error {
	var doc table
	if _, err := toml.Decode(o.text, &doc); err != nil {
		if syntax, ok := errors.AsType[toml.ParseError](err); ok {
			return fmt.Errorf("%s: line %d: not valid TOML: %s", o.path, syntax.Position.Line, syntax.Message)
		}
		return fmt.Errorf("%s: %w", o.path, err)
	}
	clean, err := o.checkTable(doc, reflect.TypeFor[T](), Place{})
	if err != nil {
		return err
	}
	text, err := toml.Marshal(clean)
	if err == nil {
		err = toml.Unmarshal(text, target)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", o.path, err)
	}
	return nil
}

// checkTable returns t with keys in lower case and values in the types of the struct's fields.
func (o origin) checkTable(t table, of reflect.Type, in Place) (table, error) {
	fields := fieldsByKey(of)
	clean := table{}
	for _, written := range slices.Sorted(maps.Keys(t)) {
		key, at := strings.ToLower(written), in
		if in.Key == "" {
			at.Key = key
		}
		if fields[key] == nil {
			return nil, o.errorf(at, "unknown key %q; %s", written, keyHint(key, in, fields))
		}
		if clean[key] != nil {
			return nil, o.errorf(at, "%s is set twice, in different case; keep one", key)
		}
		value, err := o.checkValue(t[written], fields[key], at)
		if err != nil {
			return nil, err
		}
		clean[key] = value
	}
	return clean, nil
}

func fieldsByKey(of reflect.Type) map[string]reflect.Type {
	fields := map[string]reflect.Type{}
	for _, f := range reflect.VisibleFields(of) {
		if key, _, _ := strings.Cut(f.Tag.Get("toml"), ","); key != "" && key != "-" {
			fields[key] = f.Type
		}
	}
	return fields
}

func keyHint(key string, in Place, fields map[string]reflect.Type) string {
	if in.Table == "dataset.vector" && fieldsByKey(reflect.TypeFor[Dataset]())[key] != nil {
		return "move it above the first [[dataset.vector]]"
	}
	if in.Table != "" && fieldsByKey(reflect.TypeFor[Config]())[key] != nil {
		return "move it above the first table"
	}
	return Suggest(key, slices.Sorted(maps.Keys(fields)))
}

// Suggest returns the cure for a misspelt word: the nearest known one if any is near, or else all.
func Suggest(word string, known []string) string {
	lower := strings.ToLower(word)
	best, least := "", 2*max(2, len(word)/3)+2
	for _, k := range known {
		cost := 2 * levenshtein.ComputeDistance(lower, k)
		if lower == "" || !strings.HasPrefix(k, lower[:1]) {
			cost++ // among equals, the first letter is seldom the wrong one
		}
		if cost < least {
			best, least = k, cost
		}
	}
	if best == "" {
		return "use one of " + strings.Join(known, ", ")
	}
	return fmt.Sprintf("did you mean %q?", best)
}

func (o origin) checkValue(value any, of reflect.Type, at Place) (any, error) {
	if custom, ok := reflect.TypeAssert[toml.Unmarshaler](reflect.New(of)); ok {
		if err := custom.UnmarshalTOML(value); err != nil {
			return nil, o.errorf(at, "%s: %w", at.Key, err)
		}
		return value, nil
	}
	kind := of.Kind()
	if kind == reflect.Pointer {
		return o.checkValue(value, of.Elem(), at)
	}
	if _, isList := list(value); !isList && of.Implements(reflect.TypeFor[interface{ takesOne() }]()) {
		value = []any{value}
	}
	if kind == reflect.Slice || kind == reflect.Array {
		return o.checkList(value, of.Elem(), at)
	}
	if t, ok := value.(table); ok && kind == reflect.Struct {
		return o.checkTable(t, of, at)
	}
	if t, ok := value.(table); ok && kind == reflect.Map {
		return o.checkMap(t, of.Elem(), at)
	}
	clean, want := checkScalar(value, of, at.Key)
	if want != "" {
		return nil, o.errorf(at, "%s: want %s, not %s", at.Key, want, describe(value))
	}
	return clean, nil
}

// checkMap leaves the keys as they are written, since they are another program's.
func (o origin) checkMap(t table, of reflect.Type, at Place) (clean table, err error) {
	clean = table{}
	for _, key := range slices.Sorted(maps.Keys(t)) {
		if clean[key], err = o.checkValue(t[key], of, at); err != nil {
			return nil, err
		}
	}
	return clean, nil
}

func (o origin) checkList(value any, of reflect.Type, at Place) (any, error) {
	_, custom := reflect.TypeAssert[toml.Unmarshaler](reflect.New(of))
	tables := of.Kind() == reflect.Struct && !custom
	name := strings.TrimPrefix(at.Table+"."+at.Key, ".")
	elements, ok := list(value)
	switch {
	case !ok && tables:
		return nil, o.errorf(at, "write [[%s]], with double brackets", name)
	case !ok:
		return nil, o.errorf(at, "%s: want a list in brackets, not %s", at.Key, describe(value))
	case len(elements) == 0:
		return nil, o.errorf(at, "%s is empty; fill it or leave it out", at.Key)
	}
	clean := make([]any, len(elements))
	for i, element := range elements {
		place := at
		if _, isTable := element.(table); tables && isTable {
			place = Place{Table: name, Index: i, Outer: at.Index}
		}
		var err error
		if clean[i], err = o.checkValue(element, of, place); err != nil {
			return nil, err
		}
	}
	return clean, nil
}

func list(value any) ([]any, bool) {
	tables, ok := value.([]table)
	if !ok {
		elements, ok := value.([]any)
		return elements, ok
	}
	elements := make([]any, len(tables))
	for i, t := range tables {
		elements[i] = t
	}
	return elements, true
}

// positiveKeys are those where a written 0 would silently select the default.
var positiveKeys = []string{
	"k", "ef", "repeats", "threads", "size", "queries", "dim_e", "dim_s", "e_max", "s_max", "m", "ef_construction",
	"seeds", "builds", "settle_seconds", "vectors", "dim", "max",
}

// checkScalar returns the value to decode, or else what was wanted.
func checkScalar(value any, of reflect.Type, key string) (clean any, want string) {
	x, isNumber := number(value)
	positive := slices.Contains(positiveKeys, key)
	switch zero := reflect.Zero(of); {
	case zero.CanInt() || zero.CanUint():
		least := 0.0
		if positive {
			least = 1
		}
		if !isNumber || x != math.Trunc(x) || x < least || x >= maxCount {
			return nil, fmt.Sprintf("a whole number from %v to 2^53", least)
		}
		return int64(x), ""
	case zero.CanFloat() && positive && x <= 0:
		return nil, "a finite number above 0"
	case zero.CanFloat() && !isNumber:
		return nil, "a finite number"
	case zero.CanFloat():
		return x, ""
	case reflect.TypeOf(value).Kind() == of.Kind():
		return value, ""
	case of.Kind() == reflect.String:
		return nil, "a text in quotes"
	case of.Kind() == reflect.Bool:
		return nil, "true or false"
	}
	return nil, "a table"
}

func describe(value any) string {
	switch v := value.(type) {
	case string:
		return fmt.Sprintf("the text %q", v)
	case table:
		return "a table"
	case []any, []table:
		return "a list"
	}
	return fmt.Sprint(value)
}
