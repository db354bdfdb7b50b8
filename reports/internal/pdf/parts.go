package pdf

// Stamp puts a few words that no reader may miss, such as "DRAFT", at the head of every page.
func (d *Document) Stamp(text string) { d.stamp = text }

// Subheading starts a part of a section, never at the very foot of a page.
func (d *Document) Subheading(text string) {
	d.f.Ln(8)
	d.room(70)
	d.font("B", bodySize, ink)
	d.flow(text, bodyLine)
	d.line(margin, d.f.GetY()+1, margin+width, rule, 0.5)
	d.f.Ln(4)
}

// Fact writes a label with its text beside it. Unlike a table's cell, the text may run over pages.
func (d *Document) Fact(label, text string) {
	const labelWidth, size, height = 84.0, 9.0, 12.0
	d.room(height)
	d.font("", size, muted)
	d.f.CellFormat(labelWidth, height, d.clean(label), "", 0, "L", false, 0, "")
	d.font("", size, ink)
	d.flowFrom(margin+labelWidth, text, height)
	d.f.Ln(1.5)
}
