package v4l2

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os/exec"
	"reflect"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/rowcam/rowcam/internal/testtool"
)

// TestABIMatchesHeaders lays the package's types out as Go would on each architecture, and has that
// architecture's C compiler assert every size, offset and constant against the kernel's headers.
func TestABIMatchesHeaders(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("needs Linux's headers")
	}
	for arch, compiler := range map[string]string{
		"amd64": "x86_64-linux-gnu-gcc", "arm64": "aarch64-linux-gnu-gcc", "arm": "arm-linux-gnueabihf-gcc",
	} {
		t.Run(arch, func(t *testing.T) {
			testtool.Need(t, compiler)
			claims := append(layoutClaims(t, arch), formatClaims()...)
			if len(claims) < 350 {
				t.Fatalf("only %d claims were found in the source", len(claims))
			}
			if output, err := assertInC(compiler, claims); err != nil {
				t.Errorf("%v\n%s", err, output)
			}
			if _, err := assertInC(compiler, []string{"sizeof(struct v4l2_buffer) == 1"}); err == nil {
				t.Error("the compiler accepted a false claim")
			}
		})
	}
}

func assertInC(compiler string, claims []string) ([]byte, error) {
	source := "#include <stddef.h>\n#include <linux/media.h>\n#include <linux/videodev2.h>\n#include <linux/v4l2-subdev.h>\n"
	for _, claim := range claims {
		source += fmt.Sprintf("_Static_assert(%s, %q);\n", claim, claim)
	}
	// Newer distributions default to 64-bit time on arm; the kernel serves both layouts.
	cc := exec.Command(compiler, "-U_TIME_BITS", "-fsyntax-only", "-xc", "-")
	cc.Stdin = strings.NewReader(source)
	return cc.CombinedOutput()
}

// onlyUnsafe imports nothing else: the declarations under test need no more.
type onlyUnsafe struct{}

func (onlyUnsafe) Import(path string) (*types.Package, error) {
	if path != "unsafe" {
		return nil, fmt.Errorf("%s is left out", path)
	}
	return types.Unsafe, nil
}

var cName = regexp.MustCompile(`^// ((?:V4L2|VIDIOC|VIDEO|MEDIA|v4l2|media)_\w+)`)

func layoutClaims(t *testing.T, arch string) (claims []string) {
	positions := token.NewFileSet()
	var files []*ast.File
	names := map[string]string{} // by file and line
	line := func(p token.Pos) string { return fmt.Sprint(positions.File(p).Name(), positions.Position(p).Line) }
	for _, path := range []string{"abi_video.go", "abi_media.go", "control.go", "media.go"} {
		file, err := parser.ParseFile(positions, path, nil, parser.ParseComments)
		if err != nil {
			t.Fatal(err)
		}
		files = append(files, file)
		for _, comment := range file.Comments {
			if match := cName.FindStringSubmatch(comment.List[0].Text); match != nil {
				names[line(comment.Pos())] = match[1]
			}
		}
	}
	sizes := types.SizesFor("gc", arch)
	config := types.Config{Sizes: sizes, Importer: onlyUnsafe{}, IgnoreFuncBodies: true, Error: func(error) {}}
	checked, _ := config.Check("v4l2", positions, files, nil)
	for _, goName := range checked.Scope().Names() {
		object := checked.Scope().Lookup(goName)
		name := names[line(object.Pos())]
		layout, isStruct := object.Type().Underlying().(*types.Struct)
		constant, isConstant := object.(*types.Const)
		switch {
		case isConstant && name != "":
			claims = append(claims, fmt.Sprintf("(unsigned)(%s) == %su", name, constant.Val().ExactString()))
		case isStruct && name != "":
			claims = append(claims, structClaims("struct "+name, layout, sizes)...)
		case isStruct && strings.HasPrefix(line(object.Pos()), "abi"):
			t.Errorf("%s does not name its C struct", goName)
		}
	}
	return claims
}

func structClaims(name string, layout *types.Struct, sizes types.Sizes) []string {
	claims := []string{fmt.Sprintf("sizeof(%s) == %d", name, sizes.Sizeof(layout))}
	var fields []*types.Var
	for field := range layout.Fields() {
		fields = append(fields, field)
	}
	for i, offset := range sizes.Offsetsof(fields) {
		member := reflect.StructTag(layout.Tag(i)).Get("c")
		if member == "" {
			member = strings.ToLower(regexp.MustCompile(`[A-Z]`).ReplaceAllString(fields[i].Name(), "_$0"))
		}
		if member != "_" {
			claims = append(claims,
				fmt.Sprintf("offsetof(%s, %s) == %d", name, member, offset),
				fmt.Sprintf("sizeof(((%s *)0)->%s) == %d", name, member, sizes.Sizeof(fields[i].Type())))
		}
	}
	return claims
}

func formatClaims() (claims []string) {
	for _, f := range rawFormats {
		name := fmt.Sprintf("S%s%d", f.bayer, f.bits)
		if f.bayer == "" {
			name = fmt.Sprintf("Y%d", f.bits)
		}
		pixels := strings.Replace(name, "Y8", "GREY", 1)
		claims = append(claims, fmt.Sprintf("V4L2_PIX_FMT_%s == %du", pixels, f.plain.number()))
		for macro, value := range map[string]uint32{
			fmt.Sprintf("MEDIA_BUS_FMT_%s_1X%d", name, f.bits): uint32(f.code),
			"V4L2_PIX_FMT_" + pixels + "P":                     f.packed.number(),
		} {
			if value != PixelFormat("").number() && !newerThanDebian12[macro] {
				claims = append(claims, fmt.Sprintf("%s == %du", macro, value))
			}
		}
	}
	return claims
}

var newerThanDebian12 = map[string]bool{"MEDIA_BUS_FMT_Y16_1X16": true, "V4L2_PIX_FMT_Y12P": true, "V4L2_PIX_FMT_Y14P": true}
