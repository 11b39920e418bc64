// Package ingest is the layer that takes in users' files. It has no code of its own:
//
//	                 ┌→ table      dated columns of prices or returns → dataset  the data of a request
//	bytes → sheet ───┤
//	                 └→ positions  a row for each position, and actual P&L (through table)
//
// Package sheet is the one reader. It alone knows archives, encodings, CSV, workbooks and JSON, and how a
// cell spells a number or a date. The packages on top of it know what the rows and columns mean. A new
// kind of file is a package beside them: it calls sheet.ReadRecords if it has a row for each item under
// known headings, or sheet.ReadGrid if its layout must be worked out from its values.
//
// All of them keep one rule. A file that could be read in two ways is refused, with the line, the value
// and the option that settles it. A reading that is likely but not certain gets a warning.
// docs/files.md and docs/regulatory.md describe the files to their users.
//
// The layer may import regulatory and all below it, and platform/memory. It knows nothing of the contract,
// the service or the store.
package ingest
