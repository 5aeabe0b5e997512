package lang_test

import (
	"fmt"
	"log"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/lang"
	"github.com/rdcc/rdcc/rdc"
)

func ExampleParse() {
	program, err := lang.Parse("net.rdc", []byte("model = flatten ; dense(32) ; relu ; dense(outputs)"))
	if err != nil {
		log.Fatal(err)
	}
	model, err := models.New(program.Network(10), rdc.F32.Of(8, 8), models.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, v := range model.Variables() {
		fmt.Println(v.Name, v.Type)
	}
	// Output:
	// 1.weight f32[64,32]
	// 1.bias f32[32]
	// 3.weight f32[32,10]
	// 3.bias f32[10]
}

func ExampleError() {
	_, err := lang.Parse("net.rdc", []byte("model = flatten ; dnese(outputs)"))
	fmt.Println(err)
	// Output:
	// net.rdc:1:19: unknown name dnese: did you mean dense?
	//     model = flatten ; dnese(outputs)
	//                       ^
}
