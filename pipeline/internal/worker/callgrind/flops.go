package callgrind

import (
	"debug/elf"
	"errors"
	"fmt"
	"io"
	"regexp"

	"golang.org/x/arch/x86/x86asm"
)

// longestInstruction is the most bytes that an x86 instruction has.
const longestInstruction = 15

// decode returns the instruction at an address of an executable or library.
func decode(object *elf.File, address uint64) (x86asm.Inst, error) {
	for _, segment := range object.Progs {
		offset := address - segment.Vaddr
		if segment.Type != elf.PT_LOAD || segment.Flags&elf.PF_X == 0 || offset >= segment.Filesz {
			continue
		}
		code := make([]byte, longestInstruction)
		n, err := segment.ReadAt(code, int64(offset))
		if err != nil && !errors.Is(err, io.EOF) {
			return x86asm.Inst{}, err
		}
		return x86asm.Decode(code[:n], 64)
	}
	return x86asm.Inst{}, fmt.Errorf("no code at %#x", address)
}

// The names of the arithmetic instructions. Those of SSE and AVX end in S or P
// for scalar or packed, and in S or D for the precision.
var (
	vectorArithmetic = regexp.MustCompile(
		`^V?(?:H?ADD|H?SUB|ADDSUB|MUL|DIV|SQRT|MIN|MAX|(FN?M)(?:ADD|SUB)+\d+)([SP])([SD])$`)
	x87Arithmetic = regexp.MustCompile(`^FI?(?:ADD|SUBR?|MUL|DIVR?|SQRT)P?$`)
)

// flops returns the floating-point operations of an instruction: one for each
// lane of a sum, difference, product, quotient, root, minimum or maximum, and
// two for a fused multiply-add. Moves, comparisons and conversions are none.
func flops(inst x86asm.Inst) int64 {
	name := inst.Op.String()
	if x87Arithmetic.MatchString(name) {
		return 1
	}
	match := vectorArithmetic.FindStringSubmatch(name)
	if match == nil {
		return 0
	}
	fused, packed, single := match[1] != "", match[2] == "P", match[3] == "S"
	count := int64(1)
	if packed {
		count = 2 // doubles in an XMM register
		if register, ok := inst.Args[0].(x86asm.Reg); ok && x86asm.Y0 <= register && register <= x86asm.Y15 {
			count = 4 // Valgrind knows no wider one
		}
		if single {
			count *= 2
		}
	}
	if fused {
		count *= 2
	}
	return count
}
