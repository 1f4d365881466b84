// Usage: evaluate URL TOKEN CONTEXT KEY...
// Prints, as JSON, what OpenFeature's Go provider makes of each flag.
package main

import (
	"context"
	"encoding/json"
	"log"
	"os"

	"github.com/open-feature/go-sdk-contrib/providers/ofrep"
	"github.com/open-feature/go-sdk/openfeature"
)

func must(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func main() {
	url, token, keys := os.Args[1], os.Args[2], os.Args[4:]
	var attributes map[string]any
	must(json.Unmarshal([]byte(os.Args[3]), &attributes))
	must(openfeature.SetProviderAndWait(ofrep.NewProvider(url, ofrep.WithBearerToken(token))))
	client := openfeature.NewDefaultClient()
	unit := openfeature.NewTargetlessEvaluationContext(attributes)

	flags := map[string]any{}
	for _, key := range keys {
		fallback := map[string]any{"fallback": true}
		details, err := client.ObjectValueDetails(context.Background(), key, fallback, unit)
		flag := map[string]any{
			"value":        details.Value,
			"variant":      details.Variant,
			"reason":       details.Reason,
			"flagMetadata": details.FlagMetadata,
		}
		if err != nil {
			flag["errorCode"] = details.ErrorCode
		}
		flags[key] = flag
	}
	must(json.NewEncoder(os.Stdout).Encode(flags))
}
