# For the Prometheus Operator, and for a Grafana whose sidecar loads dashboards from ConfigMaps.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources: [pod-monitor.yaml]
configMapGenerator:
  - name: assay-dashboard
    files: [assay.json=dashboard.json]
    options:
      # Old versions would otherwise stay, and Grafana would load them all.
      disableNameSuffixHash: true
      labels: { grafana_dashboard: '1' }
