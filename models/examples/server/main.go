// Command server answers requests with a model that is embedded in its executable:
//
//	curl -d '[0, 1, 1, 1]' localhost:8080/predict
//
// The model has learnt the exclusive or of each pair. `go test -update` trains it again.
package main

import (
	"embed"
	"encoding/json"
	"log"
	"net/http"
	"time"

	"github.com/rdcc/rdcc/models"
)

//go:embed model.safetensors
var files embed.FS

func main() {
	model, err := models.LoadFS(files, "model.safetensors", nil, models.Options{})
	if err != nil {
		log.Fatal(err)
	}
	http.Handle("POST /predict", predict(model))
	server := http.Server{Addr: "localhost:8080", ReadTimeout: 10 * time.Second}
	log.Fatal(server.ListenAndServe())
}

// predict answers with the outputs for any number of examples. Requests share the model without a lock.
func predict(model *models.Model) http.HandlerFunc {
	shape := append([]int{-1}, model.Input().Shape...)
	return func(w http.ResponseWriter, r *http.Request) {
		var values []float32
		if err := json.NewDecoder(http.MaxBytesReader(w, r.Body, 1<<16)).Decode(&values); err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
			return
		}
		x, err := models.Tensor(values, shape...)
		if err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
			return
		}
		outputs, err := model.PredictContext(r.Context(), x)
		if err == nil {
			w.Header().Set("Content-Type", "application/json")
			err = json.NewEncoder(w).Encode(outputs.Float32s())
		}
		if err != nil {
			http.Error(w, err.Error(), http.StatusInternalServerError)
		}
	}
}
