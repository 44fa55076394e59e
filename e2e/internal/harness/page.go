package harness

import "regexp"

// Page is a page of the docs.
type Page struct {
	Text   string
	Blocks []Block
}

// Block is a fenced block of code in a page.
type Block struct {
	Language, Text string
	// Before is the prose since the previous block. It is empty if this block follows that one directly.
	Before string
}

var fenced = regexp.MustCompile("(?sm)^```(\\w*)\n(.*?)^```\n")

// ReadPage reads a Markdown file.
func ReadPage(t T, path string) Page {
	t.Helper()
	page := Page{Text: Read(t, path)}
	previousEnd := 0
	for _, at := range fenced.FindAllStringSubmatchIndex(page.Text, -1) {
		page.Blocks = append(page.Blocks, Block{
			Before:   page.Text[previousEnd:at[0]],
			Language: page.Text[at[2]:at[3]],
			Text:     page.Text[at[4]:at[5]],
		})
		previousEnd = at[1]
	}
	return page
}

// Code returns the text of each block that is in one language.
func (p Page) Code(language string) (texts []string) {
	for _, block := range p.Blocks {
		if block.Language == language {
			texts = append(texts, block.Text)
		}
	}
	return texts
}

// Result returns the block that directly follows block i, which shows what that one gives.
func (p Page) Result(i int) (result Block, found bool) {
	if i+1 == len(p.Blocks) || p.Blocks[i+1].Before != "" {
		return Block{}, false
	}
	return p.Blocks[i+1], true
}
