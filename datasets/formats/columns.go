package formats

// Columns returns the names of the columns that [Read] takes from a table or a Parquet file, in the
// order of their values. It returns nil for a format or a table without names, and for columns that
// spec chooses by position.
func Columns(spec string) ([]string, error) { return withSource(spec, (*source).columnNames) }

func (src *source) columnNames() ([]string, error) {
	m, err := src.probing().matrix()
	if err != nil {
		return nil, err
	}
	var names []string
	switch m := m.(type) {
	case parquetMatrix:
		names = parquetNames(m.columns)
	case csvMatrix:
		if m.header != nil && (src.selector == "" || layoutHints{selector: src.selector}.byName()) {
			names = m.names()
		}
	}
	return names, nil
}
