package formats

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// jsonLines is the chosen fields of a JSON Lines file. A line that is no object is one field without a name.
type jsonLines struct {
	stream
	names []string
}

// jsonField is what the lines that were looked at show of a field that is no object.
type jsonField struct {
	name                string
	filled              bool // not always null
	numeric, list, real bool // holds a number or numbers; in a list; with a fraction
}

// openJSONLines resolves the selector, or without one lets choose pick among the fields. It looks
// beyond the first lines only if they leave a choice open.
func openJSONLines(src *source, choose func([]jsonField) ([]jsonField, error)) (j jsonLines, err error) {
	j.stream = src.stream
	var chosen []jsonField
	for _, lines := range []int{sampleRecords, -1} {
		fields, scanErr := findFields(src.stream, lines)
		switch {
		case scanErr != nil || len(fields) == 0 && lines < 0:
			return j, scanErr
		case src.selector != "":
			chosen, err = selectFields(fields, src.selector)
		default:
			chosen, err = choose(fields)
		}
		if err == nil && len(chosen) > 0 && !slices.ContainsFunc(chosen, func(f jsonField) bool { return !f.filled }) {
			break
		}
	}
	j.names = fieldNames(chosen)
	return j, err
}

// findFields lists the fields on a given number of lines, or on all if that is negative, in the order of their first use.
func findFields(s stream, lines int) (fields []jsonField, err error) {
	places, objects, buffer := map[string]int{}, map[string]bool{}, make([]byte, 0, 256)
	note := func(path, value []byte) error {
		if len(places)+len(objects) > maxRecordCells {
			return fmt.Errorf("brings the file to more than %d fields; export only those you need", maxRecordCells)
		}
		if value[0] == '{' {
			objects[string(path)] = true
			return nil
		}
		i, known := places[string(path)]
		if !known {
			i, places[string(path)], fields = len(fields), len(fields), append(fields, jsonField{name: string(path)})
		}
		fields[i].note(value)
		return nil
	}
	err = scanFilledLines(s, func(number int, line []byte) error {
		if lines--; lines == -1 {
			return errEnough
		}
		return onLine(number, scanFields(line, buffer, note))
	})
	return slices.DeleteFunc(fields, func(f jsonField) bool { return objects[f.name] }), err
}

func (f *jsonField) note(value []byte) {
	start := value
	for len(start) > 0 && start[0] == '[' {
		start = skipSpace(start[1:])
	}
	first, _ := cutValue(start)
	f.filled = f.filled || !isJSONNull(value)
	if _, ok := parseFloat(first); ok {
		f.numeric, f.list = true, f.list || value[0] == '['
		f.real = f.real || slices.Contains(first, '.')
	}
}

func onLine(number int, err error) error {
	if err == nil || errors.Is(err, errEnough) {
		return err
	}
	return fmt.Errorf("line %d %w", number, err)
}

func fieldNames(fields []jsonField) (names []string) {
	for _, f := range fields {
		names = append(names, f.name)
	}
	return names
}

func selectFields(fields []jsonField, selector string) (chosen []jsonField, err error) {
	numbers, err := selectColumns(selector, func(name string) ([]int, error) {
		found := slices.DeleteFunc(sequence(0, len(fields)), func(i int) bool {
			return fields[i].name != name && !strings.HasPrefix(fields[i].name, name+".")
		})
		switch {
		case len(fields) == 1 && fields[0].name == "":
			return nil, fmt.Errorf("has lines without fields; remove %q", ":"+selector)
		case len(found) == 0:
			return nil, fmt.Errorf("has no field %q; its fields are %s", name, quoteAll(fieldNames(fields)))
		}
		return found, nil
	})
	for _, i := range numbers {
		chosen = append(chosen, fields[i])
	}
	return chosen, err
}

// onlyField chooses the field of a file that has one.
func onlyField(fields []jsonField) ([]jsonField, error) {
	if len(fields) > 1 {
		return nil, fmt.Errorf("choose among the fields %s, as in FILE.jsonl:NAME", quoteAll(fieldNames(fields)))
	}
	return fields, nil
}

// obviousField chooses the one list of numbers, if all else is text or single integers such as ids.
func obviousField(fields []jsonField) ([]jsonField, error) {
	candidates := slices.DeleteFunc(slices.Clone(fields), func(f jsonField) bool { return !f.list && !f.real })
	if len(candidates) == 1 && candidates[0].list {
		return candidates, nil
	}
	return onlyField(fields)
}

// scan visits the values of the chosen fields on each line, with nil for one that is not there.
func (j jsonLines) scan(s stream, visit func(line int, values [][]byte) error) error {
	places, parents := map[string][]int{}, map[string]bool{}
	for i, name := range j.names {
		places[name] = append(places[name], i)
		for at := range name {
			if at == 0 || name[at] == '.' {
				parents[name[:at]] = true
			}
		}
	}
	values, buffer := make([][]byte, len(j.names)), make([]byte, 0, 256)
	note := func(path, value []byte) error {
		chosen := places[string(path)]
		if chosen == nil && parents[string(path)] && value[0] != '{' && !isJSONNull(value) {
			return fmt.Errorf("has %s where other lines have an object; correct or remove the line", quote(string(value)))
		}
		for _, i := range chosen {
			if values[i] != nil {
				return fmt.Errorf("has the field %s twice; keep one", quote(j.names[i]))
			}
			values[i] = value
		}
		return nil
	}
	return scanFilledLines(s, func(number int, line []byte) error {
		clear(values)
		if err := scanFields(line, buffer, note); err != nil {
			return onLine(number, err)
		}
		return visit(number, values)
	})
}

func (j jsonLines) fieldError(line, field int, err error) error {
	if j.names[field] == "" {
		return onLine(line, err)
	}
	return fmt.Errorf("line %d, field %s %w", line, quote(j.names[field]), err)
}
