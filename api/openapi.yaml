openapi: 3.0.3
info:
  title: riskd
  version: "1"
  license:
    name: MIT
  description: |
    Fits, selects, tests and stores GARCH models of one series or many, and gives forecasts,
    simulations, and the value at risk (VaR) and conditional value at risk (CVaR) of portfolios.

    Figures are in the units of the returns, and variances in their square; a name that ends in
    `_amount` is money. VaR and CVaR are positive for a loss, and returns and P&L negative. A figure
    that is undefined is null, never NaN. Read `warnings`: a doubtful result always carries one.

    Requests are strict. An unknown field, an unknown query parameter, or a null anywhere but in a
    series is refused with a problem (RFC 9457) that names the field. Leave a field out
    to get its default, which often depends on the others. Responses may gain fields, and codes and
    enums that say so may gain values.

    The examples hold simulated data. Run them from the top: the first stores the model `demo`,
    which the later ones use. Those marked "On `demo-joint`" need that model as their `ref`.
servers:
  - url: /
security:
  - bearer: []
  - {}
tags:
  - name: fit
    description: Calls that take data.
  - name: risk
    description: Forecasts, simulations, VaR and CVaR.
  - name: models
    description: Stored models. They never change; new observations make a new version.
  - name: datasets
    description: Stored files of prices or returns, for use as `data`.
  - name: portfolios
    description: Named, versioned positions.
  - name: backtests
    description: Forecasts of VaR and CVaR, tested against what then happened.
  - name: jobs
    description: "Work that was accepted under `Prefer: respond-async`."
  - name: events
    description: Breaches of VaR and of limits.
  - name: batches
    description: The regulatory figures of many portfolios on one day.
  - name: access
    description: The caller and the audit log.
  - name: operations
    description: Probes, metrics and this contract.
paths:
  /v1/models:
    post:
      operationId: createModel
      x-scope: write
      tags: [fit]
      summary: Fit a model and store it
      description: >-
        Fitting again under the same name stores that name's next version. To import a model that was
        fitted elsewhere, give all its parameters in `spec.fixed`, with the data that it has seen.
      parameters:
        - $ref: "#/components/parameters/IdempotencyKey"
        - $ref: "#/components/parameters/Prefer"
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/ModelRequest"}
            examples:
              returns:
                summary: GARCH(1,1) with normal errors, from simulated percent returns
                value:
                  name: demo
                  spec: {distribution: normal}
                  data:
                    units: percent
                    returns: &returns
                      [-1.05, 0.44, -1.48, -1.89, -0.1, -0.26, 0.45, 0.56, -1.03, -0.14, 1.67, -0.05, -0.06, 0.19,
                      1.97, -0.41, 1.02, 0.64, 0.14, -0.57, 1.0, 1.02, 1.67, -0.43, 1.18, -1.34, 0.15, -1.17, 0.06,
                      1.0, 0.13, 0.47, -0.14, -0.99, -0.53, 0.19, -0.05, 1.4, 0.5, 0.2, 0.84, -0.24, 0.26, 0.56, 0.74,
                      -0.16, 1.08, 0.36, -1.22, 0.23, -0.1, -1.05, -0.44, 0.89, 0.56, -0.64, 0.7, 0.39, -1.78, 1.3,
                      -0.61, 0.07, -0.01, 0.13, 0.79, -0.63, 0.17, 0.57, 0.34, 0.43, -0.06, 0.4, -0.5, -0.38, -0.36,
                      1.23, -0.5, -0.41, -0.17, -0.84, -0.11, -0.31, -0.77, -0.99, -1.21, -0.88, 0.76, -0.25, -0.9,
                      -0.89, -1.13, 1.59, -0.27, 0.02, -0.89, -0.16, -0.25, 0.71, -0.17, 0.69, 0.71, -0.15, -0.12,
                      -0.08, -0.07, -0.09, -0.09, 0.39, -0.55, 0.09, -0.19, -0.59, 0.56, 0.46, -0.4, 0.52, -0.32,
                      -0.42, 0.45, -0.35, 0.27, -0.22, 0.28, -0.39, 0.24, -0.05, 0.07, 0.16, 0.09, 0.47, -0.93, 0.25,
                      -0.06, -0.07, -0.05, -0.49, 0.61, -0.56, -0.67, -0.34, 0.15, -0.43, 0.06, -1.22, -0.81, -0.69,
                      -0.49, -0.63, 0.13, -0.02, 0.38, 0.14, -0.54, -0.36, 0.44, 0.47, 0.53, -0.22, -0.46, -0.67,
                      0.01, 0.17, 0.0, -0.17, 0.35, -0.05, 0.8, -0.13, 0.05, 0.17, -0.34, 0.08, 0.97, -0.03, 0.19,
                      -0.64, -0.55, -0.56, 1.27, -0.73, -0.44, -0.07, -0.64, 0.42, 0.21, 0.1, -0.28, 0.16, -0.23,
                      0.58, 1.42, 0.88, -0.34, -0.87, -0.21, -1.13, -0.22, 0.16, 0.44, -0.39]
              prices:
                summary: GJR with t errors and nu fixed, from simulated prices with a gap
                value:
                  name: demo-gjr
                  spec:
                    volatility: {type: gjr}
                    fixed: {nu: 8}
                  data:
                    missing: drop
                    prices:
                      [100.00, 98.96, 99.39, 97.93, 96.10, 96.00, 95.75, 96.18, 96.72, 95.73, 95.60, 97.21, 97.16,
                      97.10, 97.29, 99.22, 98.82, 99.83, 100.47, 100.61, null, 101.05, 102.08, 103.80, 103.36, 104.58,
                      103.19, 103.34, 102.14, 102.20, 103.23, 103.37, 103.85, 103.71, 102.69, 102.14, 102.34, 102.29,
                      103.73, 104.25, 104.46, 105.34, 105.09, 105.36, 105.95, 106.74, 106.57, 107.72, 108.11, 106.80,
                      107.05, 106.94, 105.82, 105.36, 106.30, 106.90, 106.22, 106.96, 107.38, 105.49, 106.87, 106.22,
                      106.29, 106.28, 106.42, 107.26, 106.59, 106.77, 107.38, 107.75, 108.21, 108.14, 108.58, 108.04,
                      107.63, 107.24, 108.57, 108.03, 107.58, 107.40, 106.50, 106.39, 106.06, 105.24, 104.21, 102.95,
                      102.05, 102.83, 102.57, 101.65, 100.75, 99.62, 101.22, 100.94, 100.96, 100.07, 99.91, 99.66,
                      100.37, 100.20, 100.89, 101.61, 101.46, 101.34, 101.26, 101.19, 101.10, 101.01, 101.40, 100.84,
                      100.93, 100.74, 100.15, 100.71, 101.18, 100.77, 101.30, 100.97, 100.55, 101.01, 100.65, 100.92,
                      100.70, 100.98, 100.59, 100.83, 100.78, 100.85, 101.02, 101.11, 101.58, 100.64, 100.89, 100.83,
                      100.76, 100.71, 100.22, 100.83, 100.27, 99.60, 99.26, 99.41, 98.99, 99.04, 97.84, 97.05, 96.39,
                      95.92, 95.31, 95.44, 95.42, 95.78, 95.92, 95.40, 95.06, 95.48, 95.93, 96.44, 96.22, 95.78,
                      95.14, 95.15, 95.31, 95.31, 95.15, 95.49, 95.44, 96.20, 96.08, 96.13, 96.29, 95.96, 96.04,
                      96.98, 96.95, 97.13, 96.51, 95.98, 95.45, 96.67, 95.96, 95.54, 95.48, 94.87, 95.27, 95.47,
                      95.56, 95.29, 95.45, 95.23, 95.78, 97.15, 98.01, 97.68, 96.83, 96.63, 95.54, 95.33, 95.49,
                      95.91, 95.53]
              joint:
                summary: DCC on three simulated series, with GJR for one of them
                value:
                  name: demo-joint
                  spec:
                    distribution: normal
                    covariance: {type: dcc}
                    margins: [{asset: stocks, volatility: {type: gjr}}]
                  data:
                    units: percent
                    series: &series
                      - name: stocks
                        returns:
                          [0.12, -0.94, 1.04, -0.87, -2.5, 0.32, 0.63, 1.38, -0.42, -1.04, -0.55, 0.84, -0.58, -0.65,
                          1.27, 0.13, -1.02, -1.0, -3.04, -0.51, 0.66, 0.97, 1.34, -0.52, -0.09, 0.67, -0.77, -0.13,
                          -1.05, 0.48, -0.23, 0.3, 0.02, 0.72, -0.45, -0.03, -0.56, 0.04, 1.58, -0.22, 0.1, 1.34, 0.1,
                          0.0, 0.73, 0.62, 0.56, 0.48, 0.46, -0.07, 1.11, -0.6, 0.19, -0.6, 0.46, 1.43, 0.02, 0.89,
                          -0.92, 0.47, 0.52, -0.01, -0.75, -0.14, 1.15, -0.83, -1.55, 0.54, -1.67, -1.41, -0.9, -1.98,
                          -3.18, 2.01, 2.71, 3.03, 1.1, -0.65, 1.71, 1.23, -1.62, -1.85, -1.67, 2.53, -1.67, 3.7,
                          0.77, 4.54, 5.17, -1.75, 0.77, 1.48, 0.48, -0.97, 0.18, 1.47, -0.33, -0.39, 0.14, -0.32,
                          1.56, 2.16, 0.45, 1.28, 1.08, 0.3, -0.9, 0.68, 0.2, -1.14, -1.55, 0.48, 1.86, -1.57, -2.06,
                          -3.14, 0.34, 3.18, -3.05, -1.25, -0.69, 1.36, -2.92, -2.1, -0.75, -0.92, 1.18, -1.08, -0.45,
                          2.04, -0.76, 2.45, 1.88, -0.39, 2.1, 1.49, 1.36, 1.98, 1.11, -0.18, -0.07, 2.17, 0.67,
                          -0.42, -2.52, -0.36, -1.14, 0.31, 0.64, -0.86, 0.57, -0.55, -0.3, 0.03, -1.67, -0.49, 0.78,
                          -1.12, 0.38, 1.1]
                      - name: bonds
                        returns:
                          [-0.05, 0.62, -0.03, 0.5, -0.06, 0.15, -0.28, -0.3, 0.27, -0.11, 0.25, -0.64, 0.22, 0.49,
                          -0.2, -0.27, 0.61, 0.86, 0.61, 0.82, 0.85, -1.09, -1.66, -0.5, 0.91, -0.02, 0.91, 1.3, 0.37,
                          0.46, 0.96, 0.0, 0.39, 0.92, 0.11, 1.07, 0.57, 0.29, -0.88, -1.58, -0.42, -1.54, 1.12, 0.19,
                          -0.18, -0.3, 1.37, -0.21, -1.09, -0.95, 0.69, 0.54, 0.9, 0.52, 0.83, 0.62, 0.27, -1.6, 0.92,
                          0.07, 1.05, -1.17, -0.3, -0.36, -0.16, -0.26, 0.86, 0.09, 0.8, -0.62, -1.01, 0.64, 0.78,
                          0.2, -0.07, -0.33, -0.17, 0.94, -0.62, -0.09, 0.63, 1.51, 0.26, -0.54, 0.73, -1.23, -0.39,
                          -1.4, 0.87, -1.4, -0.62, 0.35, 0.14, 0.1, -0.07, 0.12, -0.9, -0.36, 0.04, 0.37, -0.28, 0.12,
                          -0.08, -0.16, -0.14, 0.35, 0.28, 0.17, -0.1, 0.14, -0.14, -0.14, 0.08, 0.23, 0.41, 0.05,
                          0.19, -0.58, 0.14, -0.5, 0.01, -0.14, -0.3, 0.27, 0.19, -0.04, -0.31, -0.3, 0.23, 0.03,
                          -0.37, 0.02, 0.05, 0.28, -0.1, -0.38, -0.33, -0.15, 0.02, 0.48, 0.08, -0.38, -0.22, 0.7,
                          0.77, -0.05, -0.04, -0.44, 0.39, -0.29, 0.17, 1.1, 0.21, 0.08, 0.37, -0.08, 0.07, 0.38,
                          -0.3, -0.24]
                      - name: oil
                        returns:
                          [-0.72, -0.16, 1.01, -0.57, -1.68, -0.59, 2.24, -0.58, 0.06, 1.13, -2.3, -0.41, -0.16, 0.12,
                          -0.51, -0.95, -2.74, -0.38, -2.42, -0.75, 1.06, 2.1, -0.12, 1.98, -1.29, 1.84, -0.51, -1.25,
                          -1.42, -0.6, 0.49, 0.88, -0.11, 0.8, 0.7, -2.82, -0.6, -1.03, 1.67, -0.83, 1.93, 0.19, -3.6,
                          -1.56, 0.5, 3.04, -0.98, 2.02, -2.29, -1.92, -0.35, 2.4, -1.14, -2.66, -1.35, 0.76, -0.45,
                          0.58, -2.07, 1.83, 2.28, -2.31, -1.91, 0.2, 3.0, 1.69, -0.27, -1.77, -2.23, -1.03, -0.53,
                          -0.87, -2.23, 1.13, -1.81, 0.07, 4.59, -1.4, 0.46, -0.05, -0.74, 0.9, 1.11, 1.9, -2.51,
                          0.16, -1.14, -0.16, 2.21, -1.78, -0.23, 0.62, -1.24, -0.25, -1.43, 0.06, 0.35, -3.31, -3.19,
                          -0.5, 2.45, -0.23, 1.54, 4.4, 7.23, -0.65, 1.33, 2.55, 1.96, -4.65, 0.84, -2.53, 0.39, 1.62,
                          -5.23, -6.36, 2.4, 1.09, -1.59, 0.61, -1.8, -0.52, -0.11, -3.41, 0.89, -0.15, -1.41, -0.48,
                          -0.93, 1.85, 1.21, 2.15, 0.42, -0.96, 0.21, 1.08, 2.43, 0.76, 0.45, -0.5, -0.09, 3.37,
                          -0.07, -3.26, -2.43, -2.1, 0.59, 0.7, -0.58, -0.84, 2.88, -3.67, 0.22, 1.12, -3.46, 0.06,
                          0.56, -2.08, 0.93, 1.36]
              bekk:
                summary: Scalar BEKK with a vector-autoregressive mean
                value:
                  name: demo-bekk
                  spec:
                    mean: {type: vector_ar, ar: 1}
                    distribution: normal
                    covariance: {type: bekk, form: scalar}
                  data: {units: percent, series: *series}
              imported:
                summary: EWMA with a decay of 0.94, which leaves nothing to estimate
                value:
                  name: demo-ewma
                  spec:
                    mean: {type: zero}
                    volatility: {type: ewma}
                    distribution: normal
                    fixed: {decay: 0.94}
                  data: {units: percent, returns: *returns}
              regressors:
                summary: A regressor in the mean, on a short simulated sample
                value:
                  name: demo-regression
                  spec:
                    mean: {regressors: [market]}
                    volatility: {type: constant}
                    distribution: normal
                  data:
                    returns: [0.9, -0.2, -1.3, 0.4, 0.1, 1.6, -0.7, -0.1, 0.8, -1.1, 0.3, 0.5, -0.6, 1.2, -0.4, 0.2]
                    regressors:
                      market: [0.6, 0.1, -0.9, 0.5, -0.2, 1.1, -0.3, -0.4, 0.4, -1.0, 0.6, 0.1, -0.2, 0.7, -0.6, 0.3]
      responses:
        "201":
          description: The stored model.
          headers:
            Location: {$ref: "#/components/headers/Location"}
            Server-Timing: {$ref: "#/components/headers/Server-Timing"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Model"}
        "202": {$ref: "#/components/responses/Accepted"}
        default: {$ref: "#/components/responses/Error"}
    get:
      operationId: listModels
      x-scope: read
      tags: [models]
      summary: List stored models, newest first
      description: For several series a list leaves out `margins`, `vector_ar`, `param_covariance` and `alignment`.
      parameters:
        - name: batch_fits
          in: query
          description: Also list the fits that batches made for themselves. Most of those are of earlier days.
          schema: {type: boolean, default: false}
        - name: name
          in: query
          description: Only the versions of this name.
          schema: {type: string}
        - name: covariance
          in: query
          description: Only models with this `spec.covariance.type`.
          schema: {$ref: "#/components/schemas/CovarianceType"}
        - name: volatility
          in: query
          description: Only models with this `spec.volatility.type`.
          schema: {$ref: "#/components/schemas/VolatilityType"}
        - name: distribution
          in: query
          description: Only models with this `spec.distribution`.
          schema: {$ref: "#/components/schemas/Distribution"}
        - name: converged
          in: query
          description: Only models that converged, or only those that did not.
          schema: {type: boolean}
          x-go-type-skip-optional-pointer: false
        - name: created_after
          in: query
          description: Only models stored after this RFC 3339 time.
          schema: {type: string, format: date-time}
          x-go-type-skip-optional-pointer: false
        - name: created_before
          in: query
          description: Only models stored before this RFC 3339 time.
          schema: {type: string, format: date-time}
          x-go-type-skip-optional-pointer: false
        - $ref: "#/components/parameters/PageLimit"
        - $ref: "#/components/parameters/PageCursor"
      responses:
        "200":
          description: One page of models.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/ModelPage"}
        default: {$ref: "#/components/responses/Error"}
  /v1/models/{ref}:
    parameters:
      - $ref: "#/components/parameters/Ref"
    get:
      operationId: getModel
      x-scope: read
      tags: [models]
      summary: Get a stored model
      responses:
        "200":
          description: The model, as it was when stored.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Model"}
        default: {$ref: "#/components/responses/Error"}
    delete:
      operationId: deleteModel
      x-scope: admin
      tags: [models]
      summary: Delete one version of a model
      description: >-
        Deletes the one model that GET would return. A bare name is its latest version, and then
        refers to the version before. A version number is never used twice.
      responses:
        "204":
          description: Deleted.
        default: {$ref: "#/components/responses/Error"}
  /v1/models/{ref}/forecast:
    parameters:
      - $ref: "#/components/parameters/Ref"
    get:
      operationId: getForecast
      x-scope: read
      tags: [risk]
      summary: Forecast the mean and variance, or the covariance matrix
      description: For several series, steps × assets² is at most 10,000,000.
      parameters:
        - $ref: "#/components/parameters/Assets"
        - name: horizon
          in: query
          schema: {$ref: "#/components/schemas/Steps"}
          example: 10
          x-go-type-skip-optional-pointer: false
        - {name: periods_per_year, in: query, schema: {$ref: "#/components/schemas/PeriodsPerYear"}, x-go-type-skip-optional-pointer: false}
        - name: bands
          in: query
          explode: false
          schema: {$ref: "#/components/schemas/Bands"}
        - {name: paths, in: query, schema: {$ref: "#/components/schemas/ForecastPaths"}, x-go-type-skip-optional-pointer: false}
        - {name: seed, in: query, schema: {$ref: "#/components/schemas/Seed"}, x-go-type-skip-optional-pointer: false}
        - $ref: "#/components/parameters/Format"
      responses:
        "200":
          description: One entry a step.
          headers:
            Server-Timing: {$ref: "#/components/headers/Server-Timing"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Forecast"}
            text/csv:
              schema: {type: string}
        default: {$ref: "#/components/responses/Error"}
    post:
      operationId: postForecast
      x-scope: read
      tags: [risk]
      summary: Forecast the mean and variance, with the options in the body
      description: The same as GET, and the only form that takes the values to come of a model's regressors.
      parameters:
        - $ref: "#/components/parameters/Format"
      requestBody:
        content:
          application/json:
            schema: {$ref: "#/components/schemas/ForecastRequest"}
            examples:
              bands:
                summary: Five steps with simulated 5% and 95% bands
                value: {horizon: 5, bands: [0.05, 0.95], seed: 1}
              joint:
                summary: On `demo-joint`, five matrices of two of its assets
                value: {horizon: 5, assets: [stocks, oil]}
      responses:
        "200":
          description: One entry a step.
          headers:
            Server-Timing: {$ref: "#/components/headers/Server-Timing"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Forecast"}
            text/csv:
              schema: {type: string}
        default: {$ref: "#/components/responses/Error"}
  /v1/models/{ref}/var:
    parameters:
      - $ref: "#/components/parameters/Ref"
    post:
      operationId: computeVar
      x-scope: read
      tags: [risk]
      summary: VaR and CVaR from a stored model
      parameters:
        - $ref: "#/components/parameters/Format"
      requestBody:
        content:
          application/json:
            schema: {$ref: "#/components/schemas/VarRequest"}
            examples:
              long:
                summary: A holding worth 1,000,000, at two confidences
                value: {confidence: [0.975, 0.99], value: 1000000}
              short:
                summary: A short position of 250,000
                value: {confidence: [0.99], value: -250000}
              monte_carlo:
                summary: Ten days, simulated
                value: {confidence: [0.99], horizon: 10, paths: 50000, seed: 1, value: 1000000}
              filtered_historical:
                summary: Ten days, from resampled residuals, with exact amounts
                value: {confidence: [0.95], horizon: 10, method: filtered_historical, value: 1000000, exact_revaluation: true}
              evt:
                summary: A Pareto tail on the worst fifth of the residuals
                value: {confidence: [0.99], method: evt, tail_fraction: 0.2}
              joint_weights:
                summary: On `demo-joint`, weights, with each one's part in the risk
                value:
                  weights: {stocks: 0.5, bonds: 0.4, oil: 0.1}
                  value: 1000000
                  contributions: [component, marginal, incremental, stand_alone]
              joint_stress:
                summary: On `demo-joint`, positions, a what-if trade and three stress tests
                value:
                  positions: {stocks: 600000, oil: -100000}
                  trade: {bonds: 300000}
                  stress:
                    - {name: oil shock, shocks: {oil: 10}}
                    - {name: turmoil, volatility: 2, correlation: 1.2}
                    - {name: first week, replay: {first_index: 0, last_index: 4}}
              joint_portfolio:
                summary: On `demo-joint`, the stored portfolio `demo-desk` against its limit
                value: {portfolio: demo-desk, contributions: [component]}
      responses:
        "200":
          description: One result a confidence.
          headers:
            Server-Timing: {$ref: "#/components/headers/Server-Timing"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Risk"}
            text/csv:
              schema: {type: string}
        default: {$ref: "#/components/responses/Error"}
  /v1/models/{ref}/simulations:
    parameters:
      - $ref: "#/components/parameters/Ref"
    post:
      operationId: simulateModel
      x-scope: read
      tags: [risk]
      summary: Continue a stored model along random paths
      parameters:
        - $ref: "#/components/parameters/Format"
      requestBody:
        content:
          application/json:
            schema: {$ref: "#/components/schemas/SimulationRequest"}
            examples:
              paths:
                summary: Three paths of ten steps
                value: {horizon: 10, paths: 3, seed: 1}
              joint:
                summary: On `demo-joint`, three paths of two of its assets
                value: {horizon: 10, paths: 3, seed: 1, assets: [stocks, bonds]}
      responses:
        "200":
          description: The paths.
          headers:
            Server-Timing: {$ref: "#/components/headers/Server-Timing"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Simulation"}
            text/csv:
              schema: {type: string}
        default: {$ref: "#/components/responses/Error"}
  /v1/models/{ref}/observations:
    parameters:
      - $ref: "#/components/parameters/Ref"
    post:
      operationId: addObservations
      x-scope: write
      tags: [models]
      summary: Roll a model forward on new data, as a new version
      description: >-
        Keeps the parameters, or with `refit` estimates them again. The model must be the latest of its line, else
        409. New prices continue from `data.last_price` of the model. New dates must all follow its
        `data.last_date`, else 409, and run oldest first. `units` and `return_type` are the model's, and if given
        must match. Without dates riskd cannot tell a repeat from news: give an id or `name@version` as `ref`, or
        an `Idempotency-Key`.
      parameters:
        - $ref: "#/components/parameters/IdempotencyKey"
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/ObservationsRequest"}
            examples:
              roll:
                summary: Two more simulated returns
                value: {data: {returns: [0.35, -1.12]}}
              refit:
                summary: One more, then a refit on the last 200
                value: {data: {returns: [0.48]}, refit: true, window: 200}
              joint:
                summary: On `demo-joint`, one more simulated day
                value:
                  data:
                    series: [{name: stocks, returns: [-0.8]}, {name: bonds, returns: [0.2]}, {name: oil, returns: [-1.1]}]
      responses:
        "201":
          description: The new version.
          headers:
            Location: {$ref: "#/components/headers/Location"}
            Server-Timing: {$ref: "#/components/headers/Server-Timing"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Model"}
        default: {$ref: "#/components/responses/Error"}
  /v1/models/{ref}/series:
    parameters:
      - $ref: "#/components/parameters/Ref"
    get:
      operationId: getModelSeries
      x-scope: read
      tags: [models]
      summary: The mean, volatility, residuals and VaR of each day, and the news impact curve
      description: >-
        Each day's figures come from the days before it, but with parameters that have seen the sample, so the
        breaches are no backtest. A model of several series gives each asset's figures and the paths of pairs,
        and takes no `confidence`, `side` or `shocks`. A page holds at most 2,000,000 days × confidences, or
        days × (assets + pairs).
      parameters:
        - $ref: "#/components/parameters/Assets"
        - name: pairs
          in: query
          description: >-
            For several series, the pairs whose covariance and correlation are wanted, as in `stocks:oil,stocks:bonds`.
            The default is every pair of `assets` if they are at most five, and else none.
          explode: false
          schema: {type: array, maxItems: 1000, items: {type: string}}
        - name: decorrelate
          in: query
          description: >-
            For several series, false leaves out the decorrelated residuals, which take the most time. The default is true.
          schema: {type: boolean}
          x-go-type-skip-optional-pointer: false
        - name: confidence
          in: query
          explode: false
          schema: {$ref: "#/components/schemas/Confidences"}
          example: [0.95, 0.99]
        - name: side
          in: query
          schema: {$ref: "#/components/schemas/Side"}
        - name: from
          in: query
          description: The first date to show. A plain date also bounds timestamps.
          schema: {type: string}
        - name: to
          in: query
          description: The last date to show.
          schema: {type: string}
        - name: offset
          in: query
          description: The number of days in the range to pass over; the `next_offset` of the page before.
          schema: {type: integer, minimum: 0, default: 0}
        - name: limit
          in: query
          description: The most days on a page. The default is 10,000, or as many as a page of many assets holds.
          schema: {type: integer, minimum: 1, maximum: 100000}
          x-go-type-skip-optional-pointer: false
        - name: shocks
          in: query
          description: >-
            Where to take the news impact curve, in standard deviations. The default is −5 to 5 in steps of 0.25.
          explode: false
          schema: {type: array, maxItems: 1000, items: {type: number, format: double}}
        - $ref: "#/components/parameters/Format"
      responses:
        "200":
          description: One page of days.
          headers:
            Server-Timing: {$ref: "#/components/headers/Server-Timing"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/ModelSeries"}
            text/csv:
              schema: {type: string}
        default: {$ref: "#/components/responses/Error"}
  /v1/models/{ref}/diagnostics:
    parameters:
      - $ref: "#/components/parameters/Ref"
    get:
      operationId: diagnoseModel
      x-scope: read
      tags: [models]
      summary: Test a stored model's standardized residuals
      description: >-
        Ljung-Box on the levels loses a degree of freedom for each estimated AR and MA term, and that on the
        squares none. Kolmogorov-Smirnov is against the fitted distribution. Several series are tested one by one.
      parameters:
        - $ref: "#/components/parameters/Assets"
        - {name: correlogram_lags, in: query, schema: {$ref: "#/components/schemas/CorrelogramLags"}, x-go-type-skip-optional-pointer: false}
        - {name: ljung_box_lags, in: query, schema: {$ref: "#/components/schemas/LjungBoxLags"}, x-go-type-skip-optional-pointer: false}
        - {name: arch_lm_lags, in: query, schema: {$ref: "#/components/schemas/ArchLmLags"}, x-go-type-skip-optional-pointer: false}
        - {name: adf_lags, in: query, schema: {$ref: "#/components/schemas/AdfLags"}, x-go-type-skip-optional-pointer: false}
        - name: adf_trend
          in: query
          schema: {$ref: "#/components/schemas/Trend"}
        - {name: kpss_lags, in: query, schema: {$ref: "#/components/schemas/KpssLags"}, x-go-type-skip-optional-pointer: false}
        - name: kpss_trend
          in: query
          schema: {$ref: "#/components/schemas/Trend"}
        - {name: break_search, in: query, schema: {$ref: "#/components/schemas/BreakSearch"}}
        - {name: max_breaks, in: query, schema: {$ref: "#/components/schemas/MaxBreaks"}, x-go-type-skip-optional-pointer: false}
        - {name: break_count, in: query, schema: {$ref: "#/components/schemas/BreakCount"}, x-go-type-skip-optional-pointer: false}
        - {name: min_segment, in: query, schema: {$ref: "#/components/schemas/MinSegment"}, x-go-type-skip-optional-pointer: false}
      responses:
        "200":
          description: The tests, with one entry in `series` for each asset.
          headers:
            Server-Timing: {$ref: "#/components/headers/Server-Timing"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Diagnostics"}
        default: {$ref: "#/components/responses/Error"}
  /v1/var:
    post:
      operationId: fitVar
      x-scope: read
      tags: [fit]
      summary: Fit a model and give its VaR and CVaR in one call
      description: >-
        Stores nothing, and needs the database only for a stored `portfolio`. The method `historical` fits no model.
      parameters:
        - $ref: "#/components/parameters/Format"
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/FitVarRequest"}
            examples:
              returns:
                summary: The default model on simulated percent returns
                value:
                  confidence: [0.99]
                  value: 1000000
                  data:
                    units: percent
                    returns: *returns
              portfolio:
                summary: The default joint model on three simulated series, over ten days
                value:
                  horizon: 10
                  paths: 20000
                  positions: {stocks: 600000, bonds: 500000, oil: -100000}
                  data: {units: percent, series: *series}
      responses:
        "200":
          description: One result a confidence, and the fit behind them.
          headers:
            Server-Timing: {$ref: "#/components/headers/Server-Timing"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Risk"}
            text/csv:
              schema: {type: string}
        default: {$ref: "#/components/responses/Error"}
  /v1/selections:
    post:
      operationId: selectModel
      x-scope: write
      tags: [fit]
      summary: Fit many models and rank them
      description: >-
        With only `data`, it tries `garch`, `gjr` and `egarch`, with `arch` and `garch` orders 1 and 2, under
        `normal`, `t` and `skewt`: 36 models. The limits are 5,000 candidates, and 200,000,000 for candidates ×
        returns.
      parameters:
        - $ref: "#/components/parameters/IdempotencyKey"
        - $ref: "#/components/parameters/Format"
        - $ref: "#/components/parameters/Prefer"
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/SelectionRequest"}
            examples:
              grid:
                summary: Eight models by AIC, storing the best
                value:
                  name: demo-best
                  criterion: aic
                  grid:
                    volatility: [garch, gjr]
                    ar: [0, 1]
                    distribution: [normal, t]
                  data: {units: percent, returns: *returns}
              candidates:
                summary: Two given models by BIC
                value:
                  candidates:
                    - {volatility: {type: arch, arch: 2}, distribution: normal}
                    - {volatility: {type: ewma}, fixed: {decay: 0.94}}
                  data: {units: percent, returns: *returns}
              out_of_sample:
                summary: Three models by the loss of their 95% VaR on the last 50 days
                value:
                  criterion: quantile
                  backtest: {window: 150, refit_every: 10, confidence: 0.95}
                  spec: {distribution: normal}
                  grid: {volatility: [garch, ewma, constant]}
                  data: {units: percent, returns: *returns}
      responses:
        "200":
          description: The ranking.
          headers:
            Server-Timing: {$ref: "#/components/headers/Server-Timing"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Selection"}
            text/csv:
              schema: {type: string}
        "201":
          description: The ranking, with the best model stored.
          headers:
            Location: {$ref: "#/components/headers/Location"}
            Server-Timing: {$ref: "#/components/headers/Server-Timing"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Selection"}
            text/csv:
              schema: {type: string}
        "202": {$ref: "#/components/responses/Accepted"}
        default: {$ref: "#/components/responses/Error"}
  /v1/volatility:
    post:
      operationId: measureVolatility
      x-scope: read
      tags: [fit]
      summary: Measure volatility without a model
      description: >-
        Gives the rolling historical volatility of one series of up to 2,000,000 periods, and from intraday timestamps
        each day's realized variance and bipower variation. Stores nothing.
      parameters:
        - $ref: "#/components/parameters/Format"
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/VolatilityRequest"}
            examples:
              daily:
                summary: A month's volatility of simulated returns
                value: {data: {returns: *returns}, window: 22}
              intraday:
                summary: Two simulated days in New York, around a clock change
                value:
                  data:
                    intraday: {time_zone: America/New_York, open: "09:30", close: "16:00"}
                    prices: [100, 100.4, 100.1, 100.3, 99.6, 99.2, 99.5, 99.4]
                    dates: ["2024-03-08T14:30:00Z", "2024-03-08T16:40:00Z", "2024-03-08T18:50:00Z", "2024-03-08T21:00:00Z",
                      "2024-03-11T13:30:00Z", "2024-03-11T15:40:00Z", "2024-03-11T17:50:00Z", "2024-03-11T20:00:00Z"]
      responses:
        "200":
          description: The measures.
          headers:
            Server-Timing: {$ref: "#/components/headers/Server-Timing"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/VolatilityMeasures"}
            text/csv:
              schema: {type: string}
        default: {$ref: "#/components/responses/Error"}
  /v1/diagnostics:
    post:
      operationId: diagnoseData
      x-scope: read
      tags: [fit]
      summary: Test returns before a fit
      description: Several series are aligned, tested one by one, and tested in pairs for Granger causality.
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/DiagnosticsRequest"}
            examples:
              returns:
                summary: One series of simulated returns
                value: {data: {returns: *returns}}
              series:
                summary: Two short simulated series of prices, one with a holiday
                value:
                  data:
                    series:
                      - name: A
                        prices: [50.0, 50.4, 50.1, 49.6, 49.9, 50.7, 50.5, 51.2, 50.8, 50.9, 51.6]
                        dates: ["2024-03-04", "2024-03-05", "2024-03-06", "2024-03-07", "2024-03-08", "2024-03-11",
                          "2024-03-12", "2024-03-13", "2024-03-14", "2024-03-15", "2024-03-18"]
                      - name: B
                        prices: [20.0, 19.9, 20.2, 20.1, 19.8, 20.3, 20.2, 20.6, 20.3, 20.4]
                        dates: ["2024-03-04", "2024-03-05", "2024-03-06", "2024-03-07", "2024-03-08", "2024-03-12",
                          "2024-03-13", "2024-03-14", "2024-03-15", "2024-03-18"]
      responses:
        "200":
          description: The tests.
          headers:
            Server-Timing: {$ref: "#/components/headers/Server-Timing"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Diagnostics"}
        default: {$ref: "#/components/responses/Error"}
  /v1/simulations:
    post:
      operationId: simulateSpec
      x-scope: read
      tags: [risk]
      summary: Simulate from given parameters
      description: Needs no data and no database.
      parameters:
        - $ref: "#/components/parameters/Format"
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/SpecSimulationRequest"}
            examples:
              gjr:
                summary: One path of 250 steps of GJR with t errors
                value:
                  horizon: 250
                  paths: 1
                  seed: 1
                  spec:
                    volatility: {type: gjr}
                    fixed: {mu: 0.03, omega: 0.03, alpha1: 0.04, gamma1: 0.1, beta1: 0.88, nu: 7}
      responses:
        "200":
          description: The paths.
          headers:
            Server-Timing: {$ref: "#/components/headers/Server-Timing"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Simulation"}
            text/csv:
              schema: {type: string}
        default: {$ref: "#/components/responses/Error"}
  /v1/datasets:
    post:
      operationId: createDataset
      x-scope: write
      tags: [datasets]
      summary: Store a file of prices or returns
      description: >-
        Takes CSV, TSV, xlsx or JSON, also in gzip or zip, as the body or as the one file of a multipart form. The
        format is found from the content, so `Content-Type` may be anything. An ordinary file needs no option; one
        with two readings is refused, naming the option that chooses. Sending the same again stores nothing new.
      parameters:
        - $ref: "#/components/parameters/IdempotencyKey"
        - name: name
          in: query
          description: Store it as the next version of this name, which has the form of a model's.
          schema: {type: string}
          example: demo-prices
        - name: extends
          in: query
          description: A dataset to which the file adds rows. The result is the next version of its name, unless `name` gives another.
          schema: {type: string}
        - name: holds
          in: query
          description: What the series hold. The default is told from their values and headings.
          schema: {$ref: "#/components/schemas/Holds"}
        - name: units
          in: query
          description: Of a file of returns. The default is told from percent signs or the size of the values.
          schema: {$ref: "#/components/schemas/Units"}
        - name: return_type
          in: query
          description: Of a file of returns.
          schema: {$ref: "#/components/schemas/ReturnType"}
        - name: columns
          in: query
          description: The only columns to read.
          explode: false
          schema: {type: array, items: {type: string}}
        - name: date_order
          in: query
          schema: {$ref: "#/components/schemas/DateOrder"}
        - name: time_zone
          in: query
          description: >-
            The market's, such as `Asia/Tokyo`. It gives the timestamps of daily series their dates. The default is
            told from their hours and weekdays.
          schema: {type: string}
        - name: decimal
          in: query
          schema: {$ref: "#/components/schemas/DecimalMark"}
        - name: duplicates
          in: query
          schema: {$ref: "#/components/schemas/Duplicates"}
        - name: sheet
          in: query
          description: A workbook's sheet, a zip's file or a JSON member, by name or number from 1.
          schema: {type: string}
        - name: date_column
          in: query
          description: The column of dates, by name or number from 1, or `none`.
          schema: {type: string}
        - name: name_column
          in: query
          description: The column of a long table's tickers, likewise.
          schema: {type: string}
        - name: value_column
          in: query
          description: The heading of the series in a long or OHLC table.
          schema: {type: string}
        - name: header
          in: query
          description: The number of the line with the names, or `none`.
          schema: {type: string}
        - name: separator
          in: query
          schema: {$ref: "#/components/schemas/Separator"}
        - name: encoding
          in: query
          description: A WHATWG label such as `windows-1250`.
          schema: {type: string}
      requestBody:
        required: true
        content:
          text/csv:
            schema: {type: string}
            examples:
              prices:
                summary: Simulated prices, newest first and with a gap
                value: |
                  Date,stocks,bonds
                  2024-03-15,50.9,20.3
                  2024-03-14,50.8,20.6
                  2024-03-13,51.2,20.2
                  2024-03-12,50.5,20.3
                  2024-03-11,50.7,N/A
                  2024-03-08,49.9,19.8
                  2024-03-07,49.6,20.1
                  2024-03-06,50.1,20.2
          multipart/form-data:
            schema:
              type: object
              required: [file]
              properties:
                file: {type: string, format: binary, description: The one file.}
      responses:
        "201":
          description: The dataset, and what was understood of the file.
          headers:
            Location: {$ref: "#/components/headers/Location"}
            Server-Timing: {$ref: "#/components/headers/Server-Timing"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Dataset"}
        default: {$ref: "#/components/responses/Error"}
    get:
      operationId: listDatasets
      x-scope: read
      tags: [datasets]
      summary: List datasets, newest first
      parameters:
        - name: name
          in: query
          description: Only the versions of this name.
          schema: {type: string}
        - $ref: "#/components/parameters/PageLimit"
        - $ref: "#/components/parameters/PageCursor"
      responses:
        "200":
          description: One page of datasets, without their `columns`, `skipped`, `ignored` and `warnings`.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/DatasetPage"}
        default: {$ref: "#/components/responses/Error"}
  /v1/datasets/{ref}:
    parameters:
      - $ref: "#/components/parameters/DatasetPath"
    get:
      operationId: getDataset
      x-scope: read
      tags: [datasets]
      summary: Describe a dataset
      description: An id shows the latest upload of that content.
      responses:
        "200":
          description: The dataset, without its values.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Dataset"}
        default: {$ref: "#/components/responses/Error"}
    delete:
      operationId: deleteDataset
      x-scope: admin
      tags: [datasets]
      summary: Delete a dataset
      description: >-
        A name deletes one version. An id deletes the content under every name. Models keep their own copy of
        the data that they used.
      responses:
        "204":
          description: Deleted.
        default: {$ref: "#/components/responses/Error"}
  /v1/datasets/{ref}/data:
    parameters:
      - $ref: "#/components/parameters/DatasetPath"
    get:
      operationId: downloadDataset
      x-scope: read
      tags: [datasets]
      summary: Download a dataset's values, oldest first
      parameters:
        - name: columns
          in: query
          description: The default is all, extra ones included.
          explode: false
          schema: {type: array, items: {type: string}}
        - name: from
          in: query
          description: The first date.
          schema: {type: string}
        - name: to
          in: query
          description: The last date.
          schema: {type: string}
        - $ref: "#/components/parameters/Format"
      responses:
        "200":
          description: The values.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/DatasetValues"}
            text/csv:
              schema: {type: string}
        default: {$ref: "#/components/responses/Error"}
  /v1/portfolios:
    get:
      operationId: listPortfolios
      x-scope: read
      tags: [portfolios]
      summary: List the latest version of each portfolio, by name
      parameters:
        - name: name
          in: query
          description: List the versions of this name instead, newest first.
          schema: {type: string}
        - $ref: "#/components/parameters/PageLimit"
        - $ref: "#/components/parameters/PageCursor"
      responses:
        "200":
          description: One page of portfolios, without their positions.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/PortfolioPage"}
        default: {$ref: "#/components/responses/Error"}
  /v1/portfolios/{name}:
    parameters:
      - name: name
        in: path
        required: true
        description: >-
          Up to 200 bytes of text, percent-encoded, such as `Rates%20London`. It has no `@`, no control character and
          no space at either end. GET and DELETE also take `name@version`.
        schema: {type: string}
        example: demo-desk
    put:
      operationId: putPortfolio
      x-scope: write
      tags: [portfolios]
      summary: Store a portfolio as the next version of its name
      description: >-
        With a `model`, the assets are checked against it now. Without one they are looked up when a VaR request names
        the portfolio. If the latest version is the same but for the order of its members, nothing is stored.
      parameters:
        - name: If-Match
          in: header
          description: >-
            The `ETag` of the version that was edited, or `*` for any. Unless that is still the latest, nothing is
            stored and the answer is 412.
          schema: {type: string, x-go-type-skip-optional-pointer: false}
          x-go-type-skip-optional-pointer: false
        - name: If-None-Match
          in: header
          description: "`*` stores only a new name, and gives 412 for one that has a version."
          schema: {type: string, x-go-type-skip-optional-pointer: false}
          x-go-type-skip-optional-pointer: false
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/PortfolioRequest"}
            examples:
              desk:
                summary: Two long positions and a short one, with a limit
                value:
                  positions: {stocks: 600000, bonds: 500000, oil: -100000}
                  asset_classes: {stocks: equity, bonds: interest_rate, oil: commodity}
                  limit: {amount: 25000, confidence: 0.99, horizon: 1}
      responses:
        "200":
          description: The latest version, which was the same.
          headers:
            ETag: {$ref: "#/components/headers/ETag"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Portfolio"}
        "201":
          description: The new version.
          headers:
            ETag: {$ref: "#/components/headers/ETag"}
            Location: {$ref: "#/components/headers/Location"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Portfolio"}
        default: {$ref: "#/components/responses/Error"}
    get:
      operationId: getPortfolio
      x-scope: read
      tags: [portfolios]
      summary: Get the latest version of a portfolio, or a given one
      responses:
        "200":
          description: The portfolio.
          headers:
            ETag: {$ref: "#/components/headers/ETag"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Portfolio"}
        default: {$ref: "#/components/responses/Error"}
    delete:
      operationId: deletePortfolio
      x-scope: admin
      tags: [portfolios]
      summary: Delete one version of a portfolio
      description: >-
        Deletes the one version that GET would return. A bare name is its latest version, and then
        refers to the version before. A version number is never used twice.
      parameters:
        - name: If-Match
          in: header
          description: >-
            The `ETag` of the version that is meant. If the name refers to another, nothing is deleted and the answer
            is 412.
          schema: {type: string, x-go-type-skip-optional-pointer: false}
          x-go-type-skip-optional-pointer: false
      responses:
        "204":
          description: Deleted.
        default: {$ref: "#/components/responses/Error"}
  /v1/backtests:
    post:
      operationId: createBacktest
      x-scope: write
      tags: [backtests]
      summary: Backtest a model out of sample, and store the result
      description: >-
        Rolls a window through the data, forecasts each next day from the days before it alone, and tests those
        forecasts. The limits are 250,000 days, 20,000,000,000 for days × paths × steps, and about six hours of one core.
      parameters:
        - $ref: "#/components/parameters/Format"
        - $ref: "#/components/parameters/IdempotencyKey"
        - $ref: "#/components/parameters/Prefer"
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/BacktestRequest"}
            examples:
              returns:
                summary: GARCH(1,1) on 100 simulated days at a time, refitted every fifth day
                value:
                  window: 100
                  refit_every: 5
                  confidence: [0.9, 0.95]
                  spec: {distribution: normal}
                  data: {units: percent, returns: *returns}
              portfolio:
                summary: Historical VaR of a portfolio of three simulated series
                value:
                  window: 100
                  method: historical
                  confidence: [0.95]
                  weights: {stocks: 0.5, bonds: 0.4, oil: 0.1}
                  data: {units: percent, series: *series}
      responses:
        "201":
          description: The stored backtest.
          headers:
            Location: {$ref: "#/components/headers/Location"}
            Server-Timing: {$ref: "#/components/headers/Server-Timing"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Backtest"}
            text/csv:
              schema: {type: string}
        "202": {$ref: "#/components/responses/Accepted"}
        default: {$ref: "#/components/responses/Error"}
    get:
      operationId: listBacktests
      x-scope: read
      tags: [backtests]
      summary: List stored backtests, newest first
      description: A list leaves out `weights`, `spec.margins`, `failed_refits`, `gaps` and the days of each result.
      parameters:
        - $ref: "#/components/parameters/PageLimit"
        - $ref: "#/components/parameters/PageCursor"
      responses:
        "200":
          description: One page of backtests.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/BacktestPage"}
        default: {$ref: "#/components/responses/Error"}
  /v1/backtests/evaluate:
    post:
      operationId: evaluateBacktest
      x-scope: read
      tags: [backtests]
      summary: Test your own P&L against your own VaR
      description: Runs every test that the columns allow, and FRTB's P&L attribution test. Stores nothing.
      parameters:
        - $ref: "#/components/parameters/Format"
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/EvaluationRequest"}
            examples:
              desk:
                summary: Twelve simulated days, with one breach and one day without a VaR
                value:
                  confidence: 0.95
                  pnl: [120, -80, 35, -410, 60, 15, -150, 220, -30, 95, -260, 10]
                  var: [300, 295, 290, 285, 340, 335, null, 325, 320, 315, 310, 320]
                  risk_theoretical_pnl: [110, -85, 40, -380, 55, 25, -160, 200, -20, 90, -250, 5]
      responses:
        "200":
          description: The tests.
          headers:
            Server-Timing: {$ref: "#/components/headers/Server-Timing"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Evaluation"}
            text/csv:
              schema: {type: string}
        default: {$ref: "#/components/responses/Error"}
  /v1/backtests/{id}:
    parameters:
      - $ref: "#/components/parameters/BacktestID"
    get:
      operationId: getBacktest
      x-scope: read
      tags: [backtests]
      summary: Get a stored backtest
      parameters:
        - $ref: "#/components/parameters/Format"
      responses:
        "200":
          description: The backtest, as it was when stored.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Backtest"}
            text/csv:
              schema: {type: string}
        default: {$ref: "#/components/responses/Error"}
    delete:
      operationId: deleteBacktest
      x-scope: admin
      tags: [backtests]
      summary: Delete a backtest and its daily series
      responses:
        "204":
          description: Deleted.
        default: {$ref: "#/components/responses/Error"}
  /v1/backtests/{id}/series:
    parameters:
      - $ref: "#/components/parameters/BacktestID"
    get:
      operationId: getBacktestSeries
      x-scope: read
      tags: [backtests]
      summary: Download each day's outcome, forecasts and breaches
      parameters:
        - $ref: "#/components/parameters/Format"
      responses:
        "200":
          description: All the days.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/BacktestSeries"}
            text/csv:
              schema: {type: string}
        default: {$ref: "#/components/responses/Error"}
  /v1/jobs:
    get:
      operationId: listJobs
      x-scope: read
      tags: [jobs]
      summary: List jobs, newest first, without their results
      parameters:
        - {name: kind, in: query, description: Only jobs of this kind., schema: {$ref: "#/components/schemas/JobKind"}}
        - {name: status, in: query, description: Only jobs in this state., schema: {$ref: "#/components/schemas/JobStatus"}}
        - $ref: "#/components/parameters/PageLimit"
        - $ref: "#/components/parameters/PageCursor"
      responses:
        "200":
          description: One page of jobs.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/JobPage"}
        default: {$ref: "#/components/responses/Error"}
  /v1/jobs/{id}:
    parameters:
      - $ref: "#/components/parameters/JobID"
    get:
      operationId: getJob
      x-scope: read
      tags: [jobs]
      summary: Get a job's status and progress, and its result or problem
      responses:
        "200":
          description: The job.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Job"}
        default: {$ref: "#/components/responses/Error"}
    delete:
      operationId: deleteJob
      x-scope: admin
      tags: [jobs]
      summary: Delete a finished job
      description: What the job stored stays. A job that has not finished gets 409; cancel it first.
      responses:
        "204":
          description: Deleted.
        default: {$ref: "#/components/responses/Error"}
  /v1/jobs/{id}/result:
    parameters:
      - $ref: "#/components/parameters/JobID"
    get:
      operationId: getJobResult
      x-scope: read
      tags: [jobs]
      summary: Get what the direct call would have answered
      description: For a job that failed, that is its problem. One that has not finished, or was canceled, gets 409.
      responses:
        "200":
          description: The result.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/JobResult"}
        default: {$ref: "#/components/responses/Error"}
  /v1/jobs/{id}/events:
    parameters:
      - $ref: "#/components/parameters/JobID"
    get:
      operationId: followJob
      x-scope: read
      tags: [jobs]
      summary: Follow a job as server-sent events
      description: >-
        Each event's `data` is the job without its result, and its `id` the job's revision. The first comes at once.
        The stream ends when the job has finished, or early if the replica shuts down: then connect again.
      parameters:
        - name: Last-Event-ID
          in: header
          description: The `id` of the last event received, which a browser sends when it connects again.
          schema: {type: string}
      responses:
        "200":
          description: The stream.
          content:
            text/event-stream: {}
        "204":
          description: The job has finished, and `Last-Event-ID` was its last event.
        default: {$ref: "#/components/responses/Error"}
  /v1/jobs/{id}/cancel:
    parameters:
      - $ref: "#/components/parameters/JobID"
    post:
      operationId: cancelJob
      x-scope: write
      tags: [jobs]
      summary: Cancel a job, on whichever replicas it runs
      description: A job that has already finished stays as it is, so read the `status` of the reply.
      responses:
        "200":
          description: The job, which has now finished.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Job"}
        default: {$ref: "#/components/responses/Error"}
  /v1/events:
    get:
      operationId: listEvents
      x-scope: read
      tags: [events]
      summary: List breaches of VaR and of limits, newest first
      parameters:
        - $ref: "#/components/parameters/Format"
        - {name: type, in: query, description: Only those of this type., schema: {$ref: "#/components/schemas/EventType"}}
        - {name: subject, in: query, description: Only those of this portfolio or model., schema: {type: string}}
        - name: created_after
          in: query
          description: Only events stored after this RFC 3339 time.
          schema: {type: string, format: date-time}
          x-go-type-skip-optional-pointer: false
        - $ref: "#/components/parameters/PageLimit"
        - $ref: "#/components/parameters/PageCursor"
      responses:
        "200":
          description: One page of events.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/EventPage"}
            text/csv:
              schema: {type: string}
        default: {$ref: "#/components/responses/Error"}
  /v1/batches:
    post:
      operationId: createBatch
      x-scope: write
      tags: [batches]
      summary: Run the regulatory batch of one day
      description: >-
        Always a job, whose id is also that of the batch. What no portfolio could survive is refused at once; a
        fault in one portfolio fails that one, and makes the batch `incomplete`. Each portfolio has its history from
        its latest batch for an earlier date, if one has finished.
      parameters:
        - $ref: "#/components/parameters/IdempotencyKey"
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/BatchRequest"}
            examples:
              night:
                summary: A trading book with a limit, and a fund from a positions file, on simulated returns
                value:
                  as_of: "2024-06-28"
                  spec: {distribution: normal}
                  liquidity_horizons: {equity: 10, commodity: 20}
                  portfolios:
                    - name: demo-book
                      positions: {stocks: 600000, oil: -100000}
                      asset_classes: {stocks: equity, oil: commodity}
                      limit: {amount: 25000}
                    - {name: demo-fund, net_assets: 1000000}
                  positions_file:
                    text: |
                      portfolio,asset,amount,class
                      demo-fund,stocks,900000,equity
                      demo-fund,oil,100000,commodity
                  data:
                    units: percent
                    series:
                      - name: stocks
                        returns:
                          [0.4, 0.9, 0, -0.9, 0.4, 1.7, -0.4, 0.5, -0.1, -0.9, -0.2, -1, 0, -1.3, -0.9, 0.5, 1, 0, 0.3,
                          -0.2, 0.3, 0.8, 0.5, -0.6, 0.8, 1.4, -1.8, 1.4, -0.4, -1, -0.2, 1.1, 0.5, -0.7, 0.6, 0.6,
                          -0.5, 0.2, 1, 0.1, 0.6, 0.1, -0.2, 0.1, 1.1, 0.8, 0.6, -0.3, -0.2, 2, 0.3, -0.6, -1.3, 1.8,
                          1.7, 0.1, 1, -0.4, -1.6, 0.2, 0, -0.6, 0.1, 0.3, -0.7, -0.5, 0, 0.5, 1.2, -0.8, -0.3, 0.9,
                          1.2, -1.6, -0.2, -0.7, -0.6, 1.3, -0.6, -0.4, 0.4, -0.2, 1.1, 1.7, -1.3, -0.1, 0.8, -1.3,
                          -0.6, 0, -0.2, -0.9, -0.4, 1.2, 0.3, 1.2, -0.8, -0.8, -1.9, -0.9, -1.7, -1.6, -0.2, -0.9, 0.6,
                          -0.7, -0.4, 0.4, -1.2, 0.7, 2.2, -0.7, 0.8, 2.6, 1, 2.6, -1.8, -0.9, 0.3, 3.5, 2.4, -3.4,
                          -0.6, -0.8, -0.5, 0, -0.3, 1.3, 0.3, 3.1, 0.9, -0.9, -0.7, 2.9, -0.1, 1.7, 1.8, -2, -0.4, 0.9,
                          2, 1, -0.7, -1.8, 0.4, -1.1, -0.8, 0.6, -0.6, -0.1, -0.8, -0.1, -0.1, 0.5, 0.7, -2, -1.9, 1,
                          0, 0.8, -1, -1, 1.2, -0.5, 1.5, 0.7, 2.4, -1.2, 0.9, 0.1, 2.5, -1, 1.7, 2.6, 1, -1.8, -1.1,
                          0.7, -0.1, 1.5, -2.3, 1.1, -0.9, 1.5, 0.4, -0.5, -0.9, 1, 2, 0.9, -2.8, -0.8, 0.3, -0.6, 0.3,
                          -0.9, 1.2, 1.1, 1.5, -0.3, 0.3, 0.4, 0.1, -0.9, -1.2, -0.7, -0.5, -0.6, -0.5, -0.3, 0.9, 1.3,
                          -0.9, -1.6, 1.1, 2.5, 1.1, 1.4, 0.9, 1, -1.7, 2, 0.1, -1.2, 1.4, -2, -0.5, 1.7, 0.8, 1.8, 2.3,
                          -0.6, 0.9, -1.5, -0.7, -1.4, -0.6, -0.6, -0.1, 0.1, 1.1, 0, -0.7, 0.9, 0.1, 1.2, -0.5, 0.7,
                          -0.2, 0.3, 0.1, -0.1, 0.3, 1.1, -0.9, -1, 0, 0.7, 0.9, -0.3, -1.7, 2.1, -0.4, -2.1, -0.2,
                          -1.2, 1.8, -0.7, -1.2, -1, 2.2, 0.2, -0.8, 0.4, -1.4, 0.4, 0.4, 0.7, 0.1, -0.7, -0.6, 0.6,
                          1.4, 0.2, -0.7, -0.9, -0.6, -0.5, 0.4, 0.3, 0.2, 0, -0.4, 0.5, -1.3, 0.3, 0, 0.1, -1.1, -0.1,
                          0.4, 0.9, -0.1, -0.4, 0.6, -0.7, -0.1, -0.5, -0.1, -0.2, -0.2, 0, -0.5, -0.5, -0.5, -0.5, 0.8,
                          -0.4, 1.2, 0.8, 1.1, 0.4, 0, -1.1, -1.3, -0.7, -1.4, -1.7, 0.3, -0.1, 1.1, 0.9, -1, 0.4, 0.6,
                          -0.3, 0.1, -0.6, -0.8, 0.1, 0, 0.3, -1.2, -0.3, 0.2, 1, -1, 0.4, -0.6, -0.9, -1.5, 0.4, -0.8,
                          0.2, -0.7, -0.5, 0.5, 1.3, -0.1, 1.5, 1.4, 0.6, -0.6, 0.3, 0.2, -1.4, -0.4, 0.1, 0.1, -0.8,
                          0.4, -0.5, 0.9, -0.3, -0.7, -0.4, -0.1, 0.5, 0.6, -0.6, 0, 0.3, 0.2, -0.8, -0.8, -0.7, 0.9,
                          0.9, -1.5, 0.2, 0.2, 0.4, 1.2, 1, -0.1, -1.2, -0.6, 0, 0.4, 1.6, -0.2, -0.9, 1.8, -2, -0.4,
                          -0.9, -0.6, 0.7, -0.1, -1, -1.2, -1.4, -0.8, -0.3, 2.6, -1.3, -0.9, -0.1, 1.5, 0.6, 1.3, -0.4,
                          -0.5, 0.4, -1.1, -0.1, 0.4, -1.1, 0.7, -2.2, 0.9, -1.5, 1.3, -1.7, 2.5, -1.1, -0.8, -0.9,
                          -1.1, -0.1, 0.1, 0.4, -1.7, 0.3, -0.6, 0.9, 0.2, 1.2, 0.7, 0.5, 0.5, -1.8, 0.4, 0.5, 0, -1.2,
                          0.2, 0, -0.4, -0.4, -0.5, 0.4, 0.5, -0.2, -1, 0.8, 1.1, 0.4, 1.2, 0.1, -0.1, -0.2, 0.4, 0.3,
                          -0.5, -0.1, 0.8, -0.7, 0.8, -1.4, -1.5, 0.9, -1, -0.9, -2.3, -1.3, 0.1, 1.5, 0.1, 0.1, -1.8,
                          2.2, -0.3, -2, -2.3, -1.4, 0.6, 1.7, -1.2, 1]
                      - name: oil
                        returns:
                          [-0.8, 1, 1.6, -1, 1, -0.3, -0.5, -1.5, -1.3, -0.9, 2, -1.1, 2.9, -1.4, -0.2, 0.4, 1, 1.4,
                          -0.1, -0.4, -1.6, 0.8, 0.8, -0.3, 2.1, -1.4, 0.7, -0.3, -3.5, -0.7, -3, 2.4, 1.1, -0.6, 1.4,
                          0.7, 1.1, 4.6, 1.6, -1.6, 1.6, 3.3, 2, 1.3, 0.6, -0.4, 2.9, -3.4, 0, 1.1, -0.5, -3.4, -1.7,
                          3.3, 3.9, -1, 3.4, -1.2, -0.1, 0, 1.4, -3.6, 0.2, -2.7, -1.6, -0.8, 2.2, -0.5, 3, -0.9, 0.4,
                          1.5, 2.5, -0.1, 0.7, 1.6, -0.8, 2.8, -3.9, -1, -2.9, 0.3, -1.4, 1.7, -2, 3.5, -0.6, -1.7,
                          -0.2, -0.2, 1.3, -1.2, -2.8, 3.6, -0.3, -0.8, 1.6, -1.1, -2.3, -1.9, -2.9, 1.7, 0.5, -0.1,
                          2.3, 0.8, 0.2, 1.6, -2.7, 1.5, 6, -1.4, 1.7, 1, -0.8, 5.5, 0.9, -0.5, -0.1, 2.8, -1.5, -5.6,
                          -1.7, -3.6, 0.7, -0.7, -1.8, -0.3, 3, 1, 2.4, 0.9, -0.1, 1.5, -0.6, -0.8, 2, -3.1, -1.1, -2.5,
                          -1.8, -3.8, -0.3, -2.5, 3.5, 0.7, -0.3, -3.8, 3.8, -0.2, 0.3, -0.6, -3, -2.6, -0.7, 2.7, -0.9,
                          -2, 3.7, -0.6, -2.7, 1.7, 1.5, 4.4, 6.6, 2.5, -2.5, -1.5, 1.1, 4.8, 0.6, -3.9, 3.1, 1.9, 2.4,
                          6.5, 1.3, 7.1, 2.5, -3, 0.9, 3, -4.1, -3.4, 0.9, -0.3, -3.2, 0.2, -0.9, 4.2, -0.9, 3.6, -2.3,
                          2.6, 0.9, -0.4, 1.8, -0.8, -1.9, -0.9, -0.5, 1.5, -1.1, 1.9, 0.1, 1.7, 0.3, -0.1, 1.3, -2,
                          1.3, -1.1, -0.5, 0.6, -0.3, -0.1, 1.6, -2.2, 1.9, -0.4, 1.1, -2, 1.4, -0.2, -0.4, -0.8, -0.8,
                          1.5, -0.5, 2, 2.7, 0.5, -0.1, -1, -2.4, -0.5, 1.8, -4, -1.3, 2.2, -0.2, -0.5, -0.5, 1.9, 3.4,
                          0.1, -0.5, 3, -1.6, -0.3, 1.8, -2.1, -0.6, 1.1, -3.5, 1.3, -1.2, 0.7, 0.6, -2.4, -3.7, 4, 4.2,
                          -0.7, -1.9, -0.5, 0.8, -0.3, -3.5, 2.8, 4.7, -2.1, 1.1, 4.1, 1.2, -5.3, 1.2, -1.9, 1.5, -1.9,
                          3.9, -0.7, 3, -4.1, -0.6, 1.3, -0.6, -1.2, 1.3, -0.8, -3, -1.8, -0.5, -0.3, -1.3, 2.1, 0.7,
                          -3.2, -0.8, -4.1, 1.5, 0.2, -0.1, -1.2, -1, 1.6, 0.8, -3.4, -2.5, 0.9, -0.7, 0.7, -0.1, 0,
                          -0.7, 0.8, 1.4, -1.4, 3.9, 2.4, -1, 1, -0.5, 1, -0.3, -0.8, 0.9, -1.5, -0.5, 0.1, 1.2, 1.8,
                          -0.2, 0.3, -0.2, -0.6, 0.6, -0.2, 0.5, -0.8, -1.4, 1.3, -2.7, -2.3, 0.4, 2.5, -0.2, 0.3, -0.5,
                          -2.9, -3, 1, -2.3, -3.7, -1, -2.5, 1.1, 2, 0.8, 2.7, 0.7, -1.1, -0.6, 1.7, -1.6, -1.1, 0.4,
                          -1.5, -0.8, 0.9, -1.7, -0.7, 0.7, -0.8, 1.1, -3.3, 1.5, 0.9, -0.3, 0.5, -1.3, 1, -2.1, 0, 0.8,
                          2.2, 0, -0.9, -0.7, 2.8, 1.2, 3.5, 2.9, -2.4, -1.5, 1.1, 0.3, -3, 4, 3.2, -0.4, -2.5, -5,
                          -3.6, 7.8, -5, -0.8, -0.1, 1.5, 1.4, -5.1, -0.4, -2, 5, 0.3, 4.9, 0.1, 1.9, -1.6, 0.2, 0.8, 0,
                          -0.3, 2.6, 1.7, -1.2, -1.3, 3.7, -2, -0.2, 0.3, 0.6, -4.5, 0.8, 1.3, -1.8, -2.4, 2.2, 0.2, -1,
                          0.8, -0.5, 3, 2.7, 0.1, -3.6, 0.3, 2.5, -2.5, 2.2, 0.3, -3.2, -0.9, -0.6, -1.2, -0.4, 0.3, -3,
                          1.1, 0.3, -1.6, 1.7, 1, 0.6, 0.5, 0.9, 2.8, 1.8, -1.9, -1.1, -4.5, 0.4, -0.5, -0.4, -1.5, 0.1,
                          1, -0.6, 0.4, -0.5, -0.4, 1.4, -0.6, 0.5, -0.1, 2.1, -0.6, -0.5, -1.7, -5, -3.6, -2, -0.9,
                          3.1, -1.4, 0.2, 0, -0.5, -2.7, 3.2]
                    dates:
                      ["2022-08-01", "2022-08-02", "2022-08-03", "2022-08-04", "2022-08-05", "2022-08-08", "2022-08-09",
                      "2022-08-10", "2022-08-11", "2022-08-12", "2022-08-15", "2022-08-16", "2022-08-17", "2022-08-18",
                      "2022-08-19", "2022-08-22", "2022-08-23", "2022-08-24", "2022-08-25", "2022-08-26", "2022-08-29",
                      "2022-08-30", "2022-08-31", "2022-09-01", "2022-09-02", "2022-09-05", "2022-09-06", "2022-09-07",
                      "2022-09-08", "2022-09-09", "2022-09-12", "2022-09-13", "2022-09-14", "2022-09-15", "2022-09-16",
                      "2022-09-19", "2022-09-20", "2022-09-21", "2022-09-22", "2022-09-23", "2022-09-26", "2022-09-27",
                      "2022-09-28", "2022-09-29", "2022-09-30", "2022-10-03", "2022-10-04", "2022-10-05", "2022-10-06",
                      "2022-10-07", "2022-10-10", "2022-10-11", "2022-10-12", "2022-10-13", "2022-10-14", "2022-10-17",
                      "2022-10-18", "2022-10-19", "2022-10-20", "2022-10-21", "2022-10-24", "2022-10-25", "2022-10-26",
                      "2022-10-27", "2022-10-28", "2022-10-31", "2022-11-01", "2022-11-02", "2022-11-03", "2022-11-04",
                      "2022-11-07", "2022-11-08", "2022-11-09", "2022-11-10", "2022-11-11", "2022-11-14", "2022-11-15",
                      "2022-11-16", "2022-11-17", "2022-11-18", "2022-11-21", "2022-11-22", "2022-11-23", "2022-11-24",
                      "2022-11-25", "2022-11-28", "2022-11-29", "2022-11-30", "2022-12-01", "2022-12-02", "2022-12-05",
                      "2022-12-06", "2022-12-07", "2022-12-08", "2022-12-09", "2022-12-12", "2022-12-13", "2022-12-14",
                      "2022-12-15", "2022-12-16", "2022-12-19", "2022-12-20", "2022-12-21", "2022-12-22", "2022-12-23",
                      "2022-12-26", "2022-12-27", "2022-12-28", "2022-12-29", "2022-12-30", "2023-01-02", "2023-01-03",
                      "2023-01-04", "2023-01-05", "2023-01-06", "2023-01-09", "2023-01-10", "2023-01-11", "2023-01-12",
                      "2023-01-13", "2023-01-16", "2023-01-17", "2023-01-18", "2023-01-19", "2023-01-20", "2023-01-23",
                      "2023-01-24", "2023-01-25", "2023-01-26", "2023-01-27", "2023-01-30", "2023-01-31", "2023-02-01",
                      "2023-02-02", "2023-02-03", "2023-02-06", "2023-02-07", "2023-02-08", "2023-02-09", "2023-02-10",
                      "2023-02-13", "2023-02-14", "2023-02-15", "2023-02-16", "2023-02-17", "2023-02-20", "2023-02-21",
                      "2023-02-22", "2023-02-23", "2023-02-24", "2023-02-27", "2023-02-28", "2023-03-01", "2023-03-02",
                      "2023-03-03", "2023-03-06", "2023-03-07", "2023-03-08", "2023-03-09", "2023-03-10", "2023-03-13",
                      "2023-03-14", "2023-03-15", "2023-03-16", "2023-03-17", "2023-03-20", "2023-03-21", "2023-03-22",
                      "2023-03-23", "2023-03-24", "2023-03-27", "2023-03-28", "2023-03-29", "2023-03-30", "2023-03-31",
                      "2023-04-03", "2023-04-04", "2023-04-05", "2023-04-06", "2023-04-07", "2023-04-10", "2023-04-11",
                      "2023-04-12", "2023-04-13", "2023-04-14", "2023-04-17", "2023-04-18", "2023-04-19", "2023-04-20",
                      "2023-04-21", "2023-04-24", "2023-04-25", "2023-04-26", "2023-04-27", "2023-04-28", "2023-05-01",
                      "2023-05-02", "2023-05-03", "2023-05-04", "2023-05-05", "2023-05-08", "2023-05-09", "2023-05-10",
                      "2023-05-11", "2023-05-12", "2023-05-15", "2023-05-16", "2023-05-17", "2023-05-18", "2023-05-19",
                      "2023-05-22", "2023-05-23", "2023-05-24", "2023-05-25", "2023-05-26", "2023-05-29", "2023-05-30",
                      "2023-05-31", "2023-06-01", "2023-06-02", "2023-06-05", "2023-06-06", "2023-06-07", "2023-06-08",
                      "2023-06-09", "2023-06-12", "2023-06-13", "2023-06-14", "2023-06-15", "2023-06-16", "2023-06-19",
                      "2023-06-20", "2023-06-21", "2023-06-22", "2023-06-23", "2023-06-26", "2023-06-27", "2023-06-28",
                      "2023-06-29", "2023-06-30", "2023-07-03", "2023-07-04", "2023-07-05", "2023-07-06", "2023-07-07",
                      "2023-07-10", "2023-07-11", "2023-07-12", "2023-07-13", "2023-07-14", "2023-07-17", "2023-07-18",
                      "2023-07-19", "2023-07-20", "2023-07-21", "2023-07-24", "2023-07-25", "2023-07-26", "2023-07-27",
                      "2023-07-28", "2023-07-31", "2023-08-01", "2023-08-02", "2023-08-03", "2023-08-04", "2023-08-07",
                      "2023-08-08", "2023-08-09", "2023-08-10", "2023-08-11", "2023-08-14", "2023-08-15", "2023-08-16",
                      "2023-08-17", "2023-08-18", "2023-08-21", "2023-08-22", "2023-08-23", "2023-08-24", "2023-08-25",
                      "2023-08-28", "2023-08-29", "2023-08-30", "2023-08-31", "2023-09-01", "2023-09-04", "2023-09-05",
                      "2023-09-06", "2023-09-07", "2023-09-08", "2023-09-11", "2023-09-12", "2023-09-13", "2023-09-14",
                      "2023-09-15", "2023-09-18", "2023-09-19", "2023-09-20", "2023-09-21", "2023-09-22", "2023-09-25",
                      "2023-09-26", "2023-09-27", "2023-09-28", "2023-09-29", "2023-10-02", "2023-10-03", "2023-10-04",
                      "2023-10-05", "2023-10-06", "2023-10-09", "2023-10-10", "2023-10-11", "2023-10-12", "2023-10-13",
                      "2023-10-16", "2023-10-17", "2023-10-18", "2023-10-19", "2023-10-20", "2023-10-23", "2023-10-24",
                      "2023-10-25", "2023-10-26", "2023-10-27", "2023-10-30", "2023-10-31", "2023-11-01", "2023-11-02",
                      "2023-11-03", "2023-11-06", "2023-11-07", "2023-11-08", "2023-11-09", "2023-11-10", "2023-11-13",
                      "2023-11-14", "2023-11-15", "2023-11-16", "2023-11-17", "2023-11-20", "2023-11-21", "2023-11-22",
                      "2023-11-23", "2023-11-24", "2023-11-27", "2023-11-28", "2023-11-29", "2023-11-30", "2023-12-01",
                      "2023-12-04", "2023-12-05", "2023-12-06", "2023-12-07", "2023-12-08", "2023-12-11", "2023-12-12",
                      "2023-12-13", "2023-12-14", "2023-12-15", "2023-12-18", "2023-12-19", "2023-12-20", "2023-12-21",
                      "2023-12-22", "2023-12-25", "2023-12-26", "2023-12-27", "2023-12-28", "2023-12-29", "2024-01-01",
                      "2024-01-02", "2024-01-03", "2024-01-04", "2024-01-05", "2024-01-08", "2024-01-09", "2024-01-10",
                      "2024-01-11", "2024-01-12", "2024-01-15", "2024-01-16", "2024-01-17", "2024-01-18", "2024-01-19",
                      "2024-01-22", "2024-01-23", "2024-01-24", "2024-01-25", "2024-01-26", "2024-01-29", "2024-01-30",
                      "2024-01-31", "2024-02-01", "2024-02-02", "2024-02-05", "2024-02-06", "2024-02-07", "2024-02-08",
                      "2024-02-09", "2024-02-12", "2024-02-13", "2024-02-14", "2024-02-15", "2024-02-16", "2024-02-19",
                      "2024-02-20", "2024-02-21", "2024-02-22", "2024-02-23", "2024-02-26", "2024-02-27", "2024-02-28",
                      "2024-02-29", "2024-03-01", "2024-03-04", "2024-03-05", "2024-03-06", "2024-03-07", "2024-03-08",
                      "2024-03-11", "2024-03-12", "2024-03-13", "2024-03-14", "2024-03-15", "2024-03-18", "2024-03-19",
                      "2024-03-20", "2024-03-21", "2024-03-22", "2024-03-25", "2024-03-26", "2024-03-27", "2024-03-28",
                      "2024-03-29", "2024-04-01", "2024-04-02", "2024-04-03", "2024-04-04", "2024-04-05", "2024-04-08",
                      "2024-04-09", "2024-04-10", "2024-04-11", "2024-04-12", "2024-04-15", "2024-04-16", "2024-04-17",
                      "2024-04-18", "2024-04-19", "2024-04-22", "2024-04-23", "2024-04-24", "2024-04-25", "2024-04-26",
                      "2024-04-29", "2024-04-30", "2024-05-01", "2024-05-02", "2024-05-03", "2024-05-06", "2024-05-07",
                      "2024-05-08", "2024-05-09", "2024-05-10", "2024-05-13", "2024-05-14", "2024-05-15", "2024-05-16",
                      "2024-05-17", "2024-05-20", "2024-05-21", "2024-05-22", "2024-05-23", "2024-05-24", "2024-05-27",
                      "2024-05-28", "2024-05-29", "2024-05-30", "2024-05-31", "2024-06-03", "2024-06-04", "2024-06-05",
                      "2024-06-06", "2024-06-07", "2024-06-10", "2024-06-11", "2024-06-12", "2024-06-13", "2024-06-14",
                      "2024-06-17", "2024-06-18", "2024-06-19", "2024-06-20", "2024-06-21", "2024-06-24", "2024-06-25",
                      "2024-06-26", "2024-06-27", "2024-06-28"]
      responses:
        "202": {$ref: "#/components/responses/Accepted"}
        default: {$ref: "#/components/responses/Error"}
    get:
      operationId: listBatches
      x-scope: read
      tags: [batches]
      summary: List finished batches, the last submitted first
      parameters:
        - {name: date, in: query, description: Only those with the figures of this day., schema: {type: string}}
        - {name: status, in: query, description: Only those with this status., schema: {$ref: "#/components/schemas/BatchStatus"}}
        - $ref: "#/components/parameters/PageLimit"
        - $ref: "#/components/parameters/PageCursor"
      responses:
        "200":
          description: One page of batches.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/BatchPage"}
        default: {$ref: "#/components/responses/Error"}
  /v1/batches/{id}:
    parameters:
      - $ref: "#/components/parameters/BatchID"
    get:
      operationId: getBatch
      x-scope: read
      tags: [batches]
      summary: Get a batch's status, failures and manifest
      description: >-
        One that has not finished gets 409.
      responses:
        "200":
          description: The batch.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Batch"}
        default: {$ref: "#/components/responses/Error"}
    delete:
      operationId: deleteBatch
      x-scope: admin
      tags: [batches]
      summary: Delete a batch and its results
      description: >-
        One from which a later batch has its history gets 409. Its models and events stay.
      responses:
        "204":
          description: Deleted.
        default: {$ref: "#/components/responses/Error"}
  /v1/batches/{id}/results:
    parameters:
      - $ref: "#/components/parameters/BatchID"
    get:
      operationId: listBatchResults
      x-scope: read
      tags: [batches]
      summary: Get the figures of a batch's portfolios, by name
      description: As CSV it is the export's layout `figures`, which has no pages.
      parameters:
        - $ref: "#/components/parameters/Format"
        - {name: portfolio, in: query, description: Only this portfolio., schema: {type: string}}
        - $ref: "#/components/parameters/PageLimit"
        - $ref: "#/components/parameters/PageCursor"
      responses:
        "200":
          description: One page of results, and the status of the whole batch.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/BatchResultPage"}
            text/csv:
              schema: {type: string}
        default: {$ref: "#/components/responses/Error"}
  /v1/batches/{id}/export:
    parameters:
      - $ref: "#/components/parameters/BatchID"
    get:
      operationId: exportBatch
      x-scope: read
      tags: [batches]
      summary: Download a batch as JSON, CSV or xlsx
      description: >-
        The file states the status of the batch and names every failed portfolio. It is not ready to file.
      parameters:
        - {name: format, in: query, schema: {$ref: "#/components/schemas/BatchFormat"}}
        - {name: layout, in: query, schema: {$ref: "#/components/schemas/BatchLayout"}}
        - {name: portfolio, in: query, description: Only this portfolio., schema: {type: string}}
      responses:
        "200":
          description: The file.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/BatchExport"}
            text/csv: {}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {}
        default: {$ref: "#/components/responses/Error"}
  /v1/batches/{id}/review:
    parameters:
      - $ref: "#/components/parameters/BatchID"
    get:
      operationId: reviewBatch
      x-scope: read
      tags: [batches]
      summary: Get the model review of any period, as one HTML page
      description: >-
        The page loads nothing and runs no script. A period that begins before the backtest draws on earlier
        batches.
      parameters:
        - {name: from, in: query, description: The first day. The default is that of the backtest., schema: {type: string}}
        - {name: to, in: query, description: The last day. The default is that of the batch., schema: {type: string}}
        - {name: portfolio, in: query, description: Only this portfolio., schema: {type: string}}
      responses:
        "200":
          description: The page.
          headers:
            Content-Security-Policy: {required: true, schema: {type: string}}
          content:
            text/html: {}
        default: {$ref: "#/components/responses/Error"}
  /v1/batches/{id}/verify:
    parameters:
      - $ref: "#/components/parameters/BatchID"
    post:
      operationId: verifyBatch
      x-scope: write
      tags: [batches]
      summary: Recompute a batch, and say whether every figure matches
      description: >-
        It uses the stored input, models and earlier batches, and checks them against the manifest. It changes
        nothing.
      parameters:
        - $ref: "#/components/parameters/Prefer"
      responses:
        "200":
          description: The verdict, in `matches`.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/BatchVerification"}
        "202": {$ref: "#/components/responses/Accepted"}
        default: {$ref: "#/components/responses/Error"}
  /v1/caller:
    get:
      operationId: getCaller
      x-scope: read
      tags: [access]
      summary: Say who the credential belongs to, and its scope
      responses:
        "200":
          description: The caller.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Caller"}
        default: {$ref: "#/components/responses/Error"}
  /v1/audit:
    get:
      operationId: listAuditEntries
      x-scope: admin
      tags: [access]
      summary: List who stored, submitted and deleted what, newest first
      parameters:
        - $ref: "#/components/parameters/Format"
        - {name: caller, in: query, description: Only those of the caller with this id., schema: {type: string}}
        - {name: action, in: query, description: Only those of this action., schema: {$ref: "#/components/schemas/AuditAction"}}
        - {name: kind, in: query, description: Only those on things of this kind., schema: {$ref: "#/components/schemas/AuditKind"}}
        - {name: subject_id, in: query, description: Only those on the thing with this id., schema: {type: string}}
        - {name: name, in: query, description: Only those on things of this name., schema: {type: string}}
        - name: created_after
          in: query
          description: Only entries made after this RFC 3339 time.
          schema: {type: string, format: date-time}
          x-go-type-skip-optional-pointer: false
        - $ref: "#/components/parameters/PageLimit"
        - $ref: "#/components/parameters/PageCursor"
      responses:
        "200":
          description: One page of entries.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/AuditPage"}
            text/csv:
              schema: {type: string}
        default: {$ref: "#/components/responses/Error"}
  /healthz:
    get:
      operationId: getHealth
      security: []
      tags: [operations]
      summary: Say that the process is alive
      responses:
        "200":
          description: Alive, whatever the state of the database.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Health"}
  /readyz:
    get:
      operationId: getReadiness
      security: []
      tags: [operations]
      summary: Say whether this replica should get traffic
      description: 503 while the database does not answer, and from the start of a shutdown.
      responses:
        "200":
          description: Ready.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Health"}
        default: {$ref: "#/components/responses/Error"}
  /metrics:
    get:
      operationId: getMetrics
      x-scope: read
      tags: [operations]
      summary: Prometheus metrics
      responses:
        "200":
          description: The Prometheus text format.
          content:
            text/plain:
              schema: {type: string}
        default: {$ref: "#/components/responses/Error"}
  /openapi.yaml:
    get:
      operationId: getContract
      security: []
      tags: [operations]
      summary: This contract
      responses:
        "200":
          description: OpenAPI 3.0.
          content:
            application/yaml: {}
components:
  securitySchemes:
    bearer:
      type: http
      scheme: bearer
      description: >-
        An API key from `riskd keys create`, or an access token of the OIDC issuer. A riskd with neither needs none,
        and serves only loopback. Each operation's `x-scope` is the least scope that may call it: `read` to read and
        compute, `write` to store, submit and cancel, and `admin` to delete and to read the audit log.
  parameters:
    Ref:
      name: ref
      in: path
      required: true
      description: A model's id, a name (its latest version) or `name@version`.
      schema: {type: string}
      example: demo
    DatasetPath:
      name: ref
      in: path
      required: true
      schema: {$ref: "#/components/schemas/DatasetRef"}
      example: demo-prices
    Format:
      name: format
      in: query
      description: >-
        `csv`, like `Accept: text/csv`, gives the result's main table, and the codes of any warnings in the header
        `Riskd-Warnings`.
      schema: {$ref: "#/components/schemas/Format"}
    Assets:
      name: assets
      in: query
      explode: false
      schema: {$ref: "#/components/schemas/AssetSubset"}
    BacktestID:
      name: id
      in: path
      required: true
      description: The `id` that `POST /v1/backtests` gave.
      schema: {type: string}
    JobID:
      name: id
      in: path
      required: true
      description: The `id` that came with a 202.
      schema: {type: string}
    PageLimit:
      name: limit
      in: query
      description: The most entries on a page.
      schema: {type: integer, minimum: 1, maximum: 500, default: 50, x-go-type-skip-optional-pointer: false}
      x-go-type-skip-optional-pointer: false
    PageCursor:
      name: cursor
      in: query
      description: The `next_cursor` of the page before. Keep the filters the same.
      schema: {type: string}
    Prefer:
      name: Prefer
      in: header
      description: "`respond-async` asks for 202 and a job in place of the answer. Other preferences are ignored."
      schema: {type: string}
    BatchID:
      name: id
      in: path
      required: true
      description: The `id` that `POST /v1/batches` gave.
      schema: {type: string}
    IdempotencyKey:
      name: Idempotency-Key
      in: header
      description: >-
        Makes a retry safe. The same key with the same request from the same caller returns what the first
        call stored; with another request it gets 409. Make a new one, such as a UUID, for each run.
        Up to 255 printable ASCII characters.
      schema: {type: string, minLength: 1, maxLength: 255, x-go-type-skip-optional-pointer: false}
      x-go-type-skip-optional-pointer: false
  headers:
    ETag:
      description: The number of the version, in double quotes, for `If-Match`.
      required: true
      schema: {type: string}
    Location:
      description: The path of what was stored, which never comes to mean anything else.
      required: true
      schema: {type: string}
    Server-Timing:
      description: "`compute;dur=MILLISECONDS`: the computation alone, without the queue, JSON or the database."
      required: true
      schema: {type: string}
  responses:
    Accepted:
      description: The job, which is stored and will finish. `Location` is its path.
      headers:
        Location: {$ref: "#/components/headers/Location"}
        Preference-Applied:
          description: "`respond-async`."
          schema: {type: string}
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Job"}
    Error:
      description: >-
        400 for malformed JSON or a malformed parameter, 401 without a valid credential, 403 for too small a scope or
        a foreign `Host` or `Origin`, 404, 405, 408 for a body that came too slowly, 409 for a reused `Idempotency-Key`,
        a version that is no longer the latest, a dataset in use or a job without a result, 412 for an `If-Match` or
        `If-None-Match` that does not hold, 413 for a body past the
        limit, 415, 422 for a well-formed request that cannot be accepted, 429 when riskd is full or the caller is past
        their rate, 500, and 503 when the database is down or time ran out. 429 and 503 carry `Retry-After`.
      headers:
        Retry-After:
          description: Seconds to wait before trying again.
          schema: {type: integer}
      content:
        application/problem+json:
          schema: {$ref: "#/components/schemas/Problem"}
  schemas:
    ModelRequest:
      description: A model to fit and store.
      type: object
      additionalProperties: false
      required: [data]
      properties:
        name: {$ref: "#/components/schemas/ModelName"}
        data: {$ref: "#/components/schemas/Data"}
        spec: {$ref: "#/components/schemas/Spec"}
        inference: {$ref: "#/components/schemas/Inference"}
    ModelName:
      description: >-
        A letter or digit, then letters, digits, `.`, `_` and `-`. Case matters. It may not have the form of an id
        (a UUID). A model without a name is reached by its id.
      type: string
      pattern: "^[A-Za-z0-9][A-Za-z0-9._-]*$"
      maxLength: 128
      x-go-type-skip-optional-pointer: false
    ObservationsRequest:
      description: "`data` holds only what is new. It may be left out with `refit`."
      type: object
      additionalProperties: false
      properties:
        data: {$ref: "#/components/schemas/Data"}
        refit:
          description: Estimate the parameters again, starting from the last ones. The default is false.
          type: boolean
        window:
          description: >-
            With `refit`, keep at most so many of the last returns. The new version holds only those. The default is
            all.
          type: integer
          minimum: 1
          x-go-type-skip-optional-pointer: false
    SelectionRequest:
      description: >-
        The candidates are `spec` varied along `grid`, then `candidates`, less any repeats. With `candidates`
        alone there is no grid. `spec.fixed` applies to the models of the grid that have those parameters.
      type: object
      additionalProperties: false
      required: [data]
      properties:
        data: {$ref: "#/components/schemas/Data"}
        spec: {$ref: "#/components/schemas/Spec"}
        grid: {$ref: "#/components/schemas/Grid"}
        candidates:
          description: Whole specs, which take nothing from `spec`.
          type: array
          minItems: 1
          maxItems: 5000
          items: {$ref: "#/components/schemas/Spec"}
        criterion: {$ref: "#/components/schemas/Criterion"}
        backtest: {$ref: "#/components/schemas/SelectionBacktest"}
        inference: {$ref: "#/components/schemas/Inference"}
        store:
          description: Store the best model. The default is to do so if there is a `name`.
          type: boolean
          x-go-type-skip-optional-pointer: false
        name: {$ref: "#/components/schemas/ModelName"}
    Grid:
      description: >-
        Every combination of these lists is a candidate; a list that is left out has the one value of `spec`. A
        type passes over the orders that it does not have. `ar` and `ma` apply to the mean `arma`, and imply it.
      type: object
      additionalProperties: false
      x-go-type-skip-optional-pointer: false
      properties:
        volatility:
          x-order: 1
          description: Values of `spec.volatility.type`.
          type: array
          minItems: 1
          items: {$ref: "#/components/schemas/VolatilityType"}
        arch:
          x-order: 2
          description: Values of `spec.volatility.arch`.
          type: array
          minItems: 1
          items: {type: integer, minimum: 0, maximum: 30}
        asym:
          x-order: 3
          description: Values of `spec.volatility.asym`.
          type: array
          minItems: 1
          items: {type: integer, minimum: 0, maximum: 30}
        garch:
          x-order: 4
          description: Values of `spec.volatility.garch`.
          type: array
          minItems: 1
          items: {type: integer, minimum: 0, maximum: 30}
        mean:
          x-order: 5
          description: Values of `spec.mean.type`.
          type: array
          minItems: 1
          items: {$ref: "#/components/schemas/MeanType"}
        ar:
          x-order: 6
          description: Values of `spec.mean.ar`.
          type: array
          minItems: 1
          items: {type: integer, minimum: 0, maximum: 30}
        ma:
          x-order: 7
          description: Values of `spec.mean.ma`.
          type: array
          minItems: 1
          items: {type: integer, minimum: 0, maximum: 30}
        distribution:
          x-order: 8
          description: Values of `spec.distribution`.
          type: array
          minItems: 1
          items: {$ref: "#/components/schemas/Distribution"}
    Criterion:
      description: >-
        What ranks the models. Lower is better. The last four are mean losses out of sample, as `backtest` sets them up:
        `quantile` judges the VaR, `fz0` the VaR and CVaR, and `qlike` and `rmse` the variance. The default is `bic`, or
        with `backtest` `quantile`. It may gain values.
      type: string
      enum: [aic, bic, hannan_quinn, quantile, fz0, qlike, rmse]
    DiagnosticsRequest:
      description: Returns to test, and the options of the tests.
      type: object
      additionalProperties: false
      required: [data]
      properties:
        data: {$ref: "#/components/schemas/Data"}
        correlogram_lags: {$ref: "#/components/schemas/CorrelogramLags"}
        ljung_box_lags: {$ref: "#/components/schemas/LjungBoxLags"}
        arch_lm_lags: {$ref: "#/components/schemas/ArchLmLags"}
        adf_lags: {$ref: "#/components/schemas/AdfLags"}
        adf_trend: {$ref: "#/components/schemas/Trend"}
        kpss_lags: {$ref: "#/components/schemas/KpssLags"}
        kpss_trend: {$ref: "#/components/schemas/Trend"}
        granger_lags:
          description: Lags of the Granger tests, which take 2 to 200 series. 0 leaves them out. The default is 1.
          type: integer
          minimum: 0
          maximum: 100
          x-go-type-skip-optional-pointer: false
        break_search: {$ref: "#/components/schemas/BreakSearch"}
        max_breaks: {$ref: "#/components/schemas/MaxBreaks"}
        break_count: {$ref: "#/components/schemas/BreakCount"}
        min_segment: {$ref: "#/components/schemas/MinSegment"}
    BreakSearch:
      description: >-
        What finds `breaks`. `icss`, the default, splits the series test by test. `bai_perron` finds the breaks that
        together fit best, as `data.since_last_break` does.
      type: string
      enum: [icss, bai_perron]
    MaxBreaks:
      description: The most that `bai_perron` looks for. The default is 5.
      type: integer
      minimum: 1
      maximum: 20
      x-go-type-skip-optional-pointer: false
    BreakCount:
      description: Makes `bai_perron` date just so many breaks. By default its criterion chooses, up to `max_breaks`.
      type: integer
      minimum: 1
      maximum: 20
      x-go-type-skip-optional-pointer: false
    MinSegment:
      description: The fewest returns between breaks of `bai_perron`. The default is a tenth of all, but from 20 to 250.
      type: integer
      minimum: 20
      x-go-type-skip-optional-pointer: false
    VolatilityRequest:
      description: One series to measure.
      type: object
      additionalProperties: false
      required: [data]
      properties:
        data: {$ref: "#/components/schemas/Data"}
        window:
          description: The returns behind each historical volatility. The default is 22, or all if there are fewer.
          type: integer
          minimum: 2
          x-go-type-skip-optional-pointer: false
        periods_per_year:
          description: The default follows from the dates, and is 252 without them.
          type: number
          format: double
          x-go-type-skip-optional-pointer: false
    VolatilityMeasures:
      description: >-
        One entry a period in each list, oldest first, in the units of the returns. The lists from `realized_variance` on
        are present where timestamps were gathered into days.
      type: object
      required: [data, window, periods_per_year, returns, historical_volatility, warnings]
      properties:
        data: {$ref: "#/components/schemas/DataSummary", x-order: 1}
        window: {type: integer, x-order: 2, description: The returns behind each historical volatility.}
        periods_per_year:
          x-order: 3
          description: The number used to annualize; null if it is not known.
          type: number
          format: double
          nullable: true
          x-go-type-skip-optional-pointer: false
        dates:
          x-order: 4
          description: Each period's date, if the data has dates.
          type: array
          items: {type: string}
        returns:
          x-order: 5
          description: Each period's return.
          type: array
          items: {type: number, format: double}
        historical_volatility:
          x-order: 6
          description: The sample standard deviation of the window that ends with the period; null until there is one.
          allOf: [{$ref: "#/components/schemas/Series"}]
        annualized_volatility:
          x-order: 7
          description: That times √`periods_per_year`. Absent if those are not known.
          allOf: [{$ref: "#/components/schemas/Series"}]
        realized_variance:
          x-order: 8
          description: The sum of the session's squared returns.
          allOf: [{$ref: "#/components/schemas/Series"}]
        bipower_variation:
          x-order: 9
          description: "(π/2)·n/(n − 1)·Σ |r|·|r₋₁| over its n returns, which leaves jumps out; null if n is below 2."
          allOf: [{$ref: "#/components/schemas/Series"}]
        overnight_return:
          x-order: 10
          description: The move from the session before; null if there is none.
          allOf: [{$ref: "#/components/schemas/Series"}]
        bars:
          x-order: 11
          description: The n returns within each session.
          type: array
          items: {type: integer}
        warnings: {$ref: "#/components/schemas/Warnings", x-order: 12}
    CorrelogramLags:
      description: Lags of the autocorrelations. The default is 10·log₁₀ n, and at most n/4.
      type: integer
      minimum: 1
      maximum: 1000
      x-go-type-skip-optional-pointer: false
    LjungBoxLags:
      description: >-
        Lags of both Ljung-Box tests. The default is 10, at most n/5, and at least 5 above the fitted ARMA terms.
      type: integer
      minimum: 1
      maximum: 1000
      x-go-type-skip-optional-pointer: false
    ArchLmLags:
      description: Lags of the ARCH-LM test. The default is 5, and at most n/5.
      type: integer
      minimum: 1
      maximum: 100
      x-go-type-skip-optional-pointer: false
    AdfLags:
      description: Lags of the ADF test. The default is chosen by AIC.
      type: integer
      minimum: 0
      maximum: 100
      x-go-type-skip-optional-pointer: false
    KpssLags:
      description: Lags of the KPSS test. The default follows the rule of Newey and West.
      type: integer
      minimum: 0
      maximum: 1000
      x-go-type-skip-optional-pointer: false
    Trend:
      description: Add a linear trend to the test's constant. The default is false.
      type: boolean
    ForecastRequest:
      description: The options of a forecast.
      type: object
      additionalProperties: false
      properties:
        assets: {$ref: "#/components/schemas/AssetSubset"}
        horizon: {$ref: "#/components/schemas/Steps"}
        periods_per_year: {$ref: "#/components/schemas/PeriodsPerYear"}
        bands: {$ref: "#/components/schemas/Bands"}
        paths: {$ref: "#/components/schemas/ForecastPaths"}
        seed: {$ref: "#/components/schemas/Seed"}
        regressors: {$ref: "#/components/schemas/FutureRegressors"}
    AssetSubset:
      description: For a model of several series, the assets to show and their order. The default is all.
      type: array
      minItems: 1
      maxItems: 2000
      items: {type: string}
    HoldMatrix:
      description: >-
        For several series, keep the next period's correlations (for `ewma` and the BEKK types, covariances) on
        every step of a path, which is much faster. It is implied above 200 assets, and for a VaR is the default
        above 50.
      type: boolean
      x-go-type-skip-optional-pointer: false
    Steps:
      description: The number of steps. A step is one period of the data. The default is 1.
      type: integer
      minimum: 1
      maximum: 10000
      x-go-type-skip-optional-pointer: false
    PeriodsPerYear:
      description: >-
        Steps in a year, for the annualized figures. The default follows the model's `data.frequency` (252, 365,
        52, 12, 4 or 1), and is 252 without dates. Intraday data has one only where it is read as sessions, and irregular data none.
      type: number
      format: double
      minimum: 0
      exclusiveMinimum: true
      maximum: 1000000000
      x-go-type-skip-optional-pointer: false
    Bands:
      description: >-
        For one series, probabilities at which to simulate quantiles. A forecast that is itself simulated has 0.05 and 0.95 by
        default.
      type: array
      maxItems: 20
      items: {type: number, format: double, minimum: 0, exclusiveMinimum: true, maximum: 1, exclusiveMaximum: true}
    ForecastPaths:
      description: >-
        Paths for the bands, and for moments that have no formula. The default is 20,000, and fewer beyond 500
        steps. Paths × horizon is at most 250,000,000.
      type: integer
      minimum: 100
      maximum: 2000000
      x-go-type-skip-optional-pointer: false
    Seed:
      description: >-
        Fixes a simulation: the same seed gives the same figures, with any number of workers. The default is 0.
      type: integer
      format: uint64
      minimum: 0
      x-go-type-skip-optional-pointer: false
    FutureRegressors:
      description: >-
        For each regressor of the model, its value at each step to come. Values past the horizon are not used.
      type: object
      additionalProperties:
        type: array
        items: {type: number, format: double}
    SimulationRequest:
      description: The options of a stored model's simulation.
      type: object
      additionalProperties: false
      properties:
        assets: {$ref: "#/components/schemas/AssetSubset"}
        hold_matrix: {$ref: "#/components/schemas/HoldMatrix"}
        horizon: {$ref: "#/components/schemas/SimulationSteps"}
        paths: {$ref: "#/components/schemas/SimulationPaths"}
        seed: {$ref: "#/components/schemas/Seed"}
        regressors: {$ref: "#/components/schemas/FutureRegressors"}
    SpecSimulationRequest:
      description: "For one series. `spec.fixed` must hold every parameter that is not derived."
      type: object
      additionalProperties: false
      required: [spec]
      properties:
        spec: {$ref: "#/components/schemas/Spec"}
        variance:
          description: The variance of the first step, to which regressors add. The default is the long-run variance.
          type: number
          format: double
          minimum: 0
          exclusiveMinimum: true
          x-go-type-skip-optional-pointer: false
        horizon: {$ref: "#/components/schemas/SimulationSteps"}
        paths: {$ref: "#/components/schemas/SimulationPaths"}
        seed: {$ref: "#/components/schemas/Seed"}
        regressors: {$ref: "#/components/schemas/FutureRegressors"}
    SimulationPaths:
      description: The number of paths. Paths × horizon × assets is at most 5,000,000. The default is 100.
      type: integer
      minimum: 1
      maximum: 2000000
      x-go-type-skip-optional-pointer: false
    VarRequest:
      description: >-
        An option that the method never uses is refused. A model of several series needs one of `weights`,
        `positions` and `portfolio`, whose signs take the place of `side`.
      type: object
      additionalProperties: false
      properties:
        confidence: {$ref: "#/components/schemas/Confidences"}
        horizon: {$ref: "#/components/schemas/VarHorizon"}
        method: {$ref: "#/components/schemas/Method"}
        sqrt_time: {$ref: "#/components/schemas/SqrtTime"}
        value: {$ref: "#/components/schemas/Value"}
        side: {$ref: "#/components/schemas/Side"}
        exact_revaluation: {$ref: "#/components/schemas/ExactRevaluation"}
        paths: {$ref: "#/components/schemas/VarPaths"}
        seed: {$ref: "#/components/schemas/Seed"}
        window: {$ref: "#/components/schemas/VarWindow"}
        tail_fraction: {$ref: "#/components/schemas/TailFraction"}
        regressors: {$ref: "#/components/schemas/FutureRegressors"}
        weights: {$ref: "#/components/schemas/Weights"}
        positions: {$ref: "#/components/schemas/Positions"}
        portfolio: {$ref: "#/components/schemas/PortfolioRef"}
        asset_classes: {$ref: "#/components/schemas/AssetClasses"}
        contributions: {$ref: "#/components/schemas/ContributionKinds"}
        trade: {$ref: "#/components/schemas/Trade"}
        stress: {$ref: "#/components/schemas/Stresses"}
        hold_matrix: {$ref: "#/components/schemas/HoldMatrix"}
        limit: {$ref: "#/components/schemas/VarLimit"}
    FitVarRequest:
      description: The fields of a fit, without a name, and those of a VaR request.
      type: object
      additionalProperties: false
      required: [data]
      properties:
        data: {$ref: "#/components/schemas/Data"}
        spec: {$ref: "#/components/schemas/Spec"}
        inference: {$ref: "#/components/schemas/Inference"}
        confidence: {$ref: "#/components/schemas/Confidences"}
        horizon: {$ref: "#/components/schemas/VarHorizon"}
        method: {$ref: "#/components/schemas/Method"}
        sqrt_time: {$ref: "#/components/schemas/SqrtTime"}
        value: {$ref: "#/components/schemas/Value"}
        side: {$ref: "#/components/schemas/Side"}
        exact_revaluation: {$ref: "#/components/schemas/ExactRevaluation"}
        paths: {$ref: "#/components/schemas/VarPaths"}
        seed: {$ref: "#/components/schemas/Seed"}
        window: {$ref: "#/components/schemas/VarWindow"}
        tail_fraction: {$ref: "#/components/schemas/TailFraction"}
        regressors: {$ref: "#/components/schemas/FutureRegressors"}
        weights: {$ref: "#/components/schemas/Weights"}
        positions: {$ref: "#/components/schemas/Positions"}
        portfolio: {$ref: "#/components/schemas/PortfolioRef"}
        asset_classes: {$ref: "#/components/schemas/AssetClasses"}
        contributions: {$ref: "#/components/schemas/ContributionKinds"}
        trade: {$ref: "#/components/schemas/Trade"}
        stress: {$ref: "#/components/schemas/Stresses"}
        hold_matrix: {$ref: "#/components/schemas/HoldMatrix"}
        limit: {$ref: "#/components/schemas/VarLimit"}
    Weights:
      description: By asset name, signed shares of `value`. They are used as given. An asset that is left out is not held.
      type: object
      additionalProperties: {type: number, format: double}
    PortfolioRef:
      description: >-
        A stored portfolio, as a name or `name@version`. Its own `confidence` and `horizon`, or else those of its
        limit, are the defaults. A `limit` in the request takes the place of its limit.
      type: string
      x-go-type-skip-optional-pointer: false
    ContributionKinds:
      description: >-
        The figures wanted for each holding and each asset class. `stand_alone` also gives the diversification
        benefit. Holdings × confidences is at most 20,000.
      type: array
      items: {$ref: "#/components/schemas/ContributionKind"}
    ContributionKind:
      description: One of the figures of a `Contribution`.
      type: string
      enum: [component, marginal, incremental, stand_alone]
    Trade:
      description: A what-if, by asset name. It is added to the weights or positions, and is in their units.
      type: object
      additionalProperties: {type: number, format: double}
    Stresses:
      description: Stress tests of a portfolio, before any trade.
      type: array
      maxItems: 20
      items: {$ref: "#/components/schemas/Stress"}
    Stress:
      description: One stress test, with `replay` alone or with any of `shocks`, `volatility` and `correlation`.
      type: object
      additionalProperties: false
      properties:
        name:
          x-order: 1
          description: Repeated in the result.
          type: string
          maxLength: 128
        shocks: {$ref: "#/components/schemas/Shocks", x-order: 2}
        volatility:
          x-order: 3
          description: Multiplies every standard deviation. The default is 1.
          type: number
          format: double
          minimum: 0.01
          maximum: 100
          x-go-type-skip-optional-pointer: false
        correlation:
          x-order: 4
          description: Multiplies every correlation. The default is 1.
          type: number
          format: double
          minimum: 0
          maximum: 100
          x-go-type-skip-optional-pointer: false
        replay: {$ref: "#/components/schemas/ReplayPeriod", x-order: 5}
    Shocks:
      description: >-
        By asset name, the return over the next period, in the units of the returns. The other assets follow
        conditionally.
      type: object
      additionalProperties: {type: number, format: double}
    ReplayPeriod:
      description: >-
        A run of the model's returns with both ends included. A request gives both dates, or both places from 0.
        A result has the ends that were used.
      type: object
      additionalProperties: false
      x-go-type-skip-optional-pointer: false
      properties:
        from: {type: string, x-order: 1, description: The first date.}
        to: {type: string, x-order: 2, description: The last date.}
        first_index:
          x-order: 3
          description: The first place among the returns, from 0; no default.
          type: integer
          minimum: 0
          x-go-type-skip-optional-pointer: false
        last_index:
          x-order: 4
          description: The last place; no default.
          type: integer
          minimum: 0
          x-go-type-skip-optional-pointer: false
    Confidences:
      description: >-
        Confidence levels as fractions; 0.99 is the loss exceeded one time in a hundred. A single number is read as a
        list of one. The default is 0.99.
      type: array
      minItems: 1
      maxItems: 100
      items: {type: number, format: double, minimum: 0.5, exclusiveMinimum: true, maximum: 1, exclusiveMaximum: true}
    VarHorizon:
      description: The holding period, in periods of the data. The default is 1.
      type: integer
      minimum: 1
      maximum: 250
      x-go-type-skip-optional-pointer: false
    Method:
      description: >-
        `parametric`, the default for one period, uses the fitted distribution. `monte_carlo`, the default beyond,
        simulates the model. `filtered_historical` uses the standardized residuals, `historical` the past returns, `evt`
        a generalized Pareto tail of the residuals, and `cornish_fisher` their skewness and kurtosis. The first and the
        last hold for one period only. It may gain values.
      type: string
      enum: [parametric, monte_carlo, filtered_historical, historical, evt, cornish_fisher]
    SqrtTime:
      description: Take the loss over the horizon to be √horizon times that of one period. The default is false.
      type: boolean
    Side:
      description: >-
        A `short` holding loses when the price rises. The default follows the sign of any `value`, and is else
        `long`.
      type: string
      enum: [long, short]
    ExactRevaluation:
      description: Take the gain on a log return r as `value`·(eʳ − 1), not `value`·r. The default is false.
      type: boolean
    VarPaths:
      description: Simulated paths; 100,000 by default. Paths × horizon is at most 250,000,000.
      type: integer
      minimum: 1
      maximum: 2000000
      x-go-type-skip-optional-pointer: false
    VarWindow:
      description: >-
        Use only so many of the last returns or residuals. The model is still that of the whole sample. The default is
        all.
      type: integer
      minimum: 1
      x-go-type-skip-optional-pointer: false
    TailFraction:
      description: For `evt`, the share of the residuals in a tail. The default is 0.1.
      type: number
      format: double
      minimum: 0
      exclusiveMinimum: true
      maximum: 0.4
      x-go-type-skip-optional-pointer: false
    Value:
      description: >-
        The holding: its worth in money or, for `absolute` units, the quantity held. Negative for a
        short position, whose losses are in the upper tail. Needs the data's `units` to be known. For a portfolio it
        is what a weight of 1 is worth, and with positions defaults to the sum of their sizes.
      type: number
      format: double
      x-go-type-skip-optional-pointer: false
    Data:
      description: Give one of `returns`, `prices` and `series`, oldest first, or a `dataset`.
      type: object
      additionalProperties: false
      properties:
        returns: {$ref: "#/components/schemas/Series"}
        prices: {$ref: "#/components/schemas/Series"}
        series:
          description: >-
            Named series; a model takes up to 2,000. Several are cut to the dates that all have, and only then do
            prices become returns. A series without `dates` has those of `data.dates`.
          type: array
          minItems: 1
          maxItems: 5000
          items: {$ref: "#/components/schemas/NamedSeries"}
        dataset: {$ref: "#/components/schemas/DatasetRef"}
        columns: {$ref: "#/components/schemas/Columns"}
        from: {$ref: "#/components/schemas/From"}
        to: {$ref: "#/components/schemas/To"}
        exclude:
          description: Dates whose rows are left out of every dataset, such as that of a negative price.
          type: array
          maxItems: 1000
          items: {type: string}
        dates: {$ref: "#/components/schemas/Dates"}
        regressors: {$ref: "#/components/schemas/Regressors"}
        regressor_columns:
          description: Regressors from datasets, for series that come from datasets.
          type: array
          maxItems: 60
          items: {$ref: "#/components/schemas/RegressorColumn"}
        units: {$ref: "#/components/schemas/Units"}
        return_type: {$ref: "#/components/schemas/ReturnType"}
        missing: {$ref: "#/components/schemas/Missing"}
        intraday: {$ref: "#/components/schemas/Intraday"}
        since_last_break:
          description: >-
            Use only the returns since the last variance break that the Bai-Perron search finds, for one series. A
            backtest searches each window anew. The default is false.
          type: boolean
    Intraday:
      description: >-
        How to read timestamps as trading sessions. `har` and `spec.seasonality` imply it, with these defaults.
        In a response every default is filled in.
      type: object
      additionalProperties: false
      x-go-type-skip-optional-pointer: false
      properties:
        time_zone:
          x-order: 1
          description: >-
            The market's IANA zone, such as `America/New_York`. Timestamps with an offset are moved into it, and those
            without are taken to be in it. The default is the clock as it is written; a dataset keeps UTC.
          type: string
        open:
          x-order: 2
          description: >-
            When the session opens, such as `09:30`. Moves outside the hours count towards the night. By default the
            market is closed for the longest part of the day that has no timestamp, and every row is used.
          type: string
        close:
          x-order: 3
          description: When it closes. At or before `open` it is on the next day, which gives the session its date.
          type: string
        interval:
          x-order: 4
          description: >-
            The minutes of a bar, counted from the opening; each takes its last price. By default each row is a bar,
            but days are measured over 5 minutes if the rows are less than one apart.
          type: number
          format: double
          maximum: 720
          x-go-type-skip-optional-pointer: false
        period: {$ref: "#/components/schemas/IntradayPeriod", x-order: 5}
        overnight: {$ref: "#/components/schemas/Overnight", x-order: 6}
    IntradayPeriod:
      description: What one return covers. The default is `bar`, and for `har` and `/v1/volatility` it is `day`.
      type: string
      enum: [bar, day]
    Overnight:
      description: >-
        `keep`, the default, makes the move from one session to the next a bar of its own, or a part of the day's
        return. `drop` leaves it out. It is never part of a realized variance. Of returns, each day's first is taken
        for it, unless `none` says that they lack the nights.
      type: string
      enum: [keep, drop, none]
    Transform:
      description: >-
        `implied_variance` turns a volatility in percent a year, such as the VIX, into a day's variance in the units of
        the returns: x²/252. `log` takes the logarithm, as suits `egarch`. Values to come are sent transformed. The
        default is neither.
      type: string
      enum: [implied_variance, log]
    NextRegressors:
      description: >-
        The values of lagged `regressor_columns` for the period after the last. A forecast, VaR or simulation
        that gives no `regressors` takes these, and holds them for later steps with a warning.
      type: object
      additionalProperties: {type: number, format: double}
    Dataset:
      description: A stored table, and what was understood of its file. Of an extended one, the rows and columns are those of the whole.
      type: object
      required: [id, created_at, rows, column_count, format, layout, skipped_count, ignored_count]
      properties:
        id:
          x-order: 1
          description: The SHA-256 of the content, in hexadecimal. It is the same from any format.
          type: string
        name:
          x-order: 2
          description: Absent if it was stored without one.
          type: string
        version:
          x-order: 3
          description: Counts from 1 within the name.
          type: integer
          format: int64
        created_at:
          x-order: 4
          description: When it was stored.
          type: string
          format: date-time
        parent_id:
          x-order: 5
          description: The dataset that this one extends.
          type: string
        rows:
          x-order: 6
          description: The number of rows of data.
          type: integer
        column_count:
          x-order: 7
          description: The number of `columns`.
          type: integer
        first_date:
          x-order: 8
          description: That of the oldest row, if the file has dates.
          type: string
        last_date:
          x-order: 9
          description: That of the newest row.
          type: string
        frequency: {$ref: "#/components/schemas/Frequency", x-order: 10}
        holds: {$ref: "#/components/schemas/Holds", x-order: 11}
        units: {$ref: "#/components/schemas/Units", x-order: 12}
        columns:
          x-order: 13
          description: One entry a column of numbers.
          type: array
          items: {$ref: "#/components/schemas/DatasetColumn"}
        format:
          x-order: 14
          description: "`csv`, `xlsx` or `json`. It may gain values."
          type: string
        packing:
          x-order: 15
          description: "`gzip` and `zip`, outermost first."
          type: array
          items: {type: string}
        sheet:
          x-order: 16
          description: The sheet, file or JSON member that was read.
          type: string
        encoding:
          x-order: 17
          description: That of a text file.
          type: string
        separator: {$ref: "#/components/schemas/Separator", x-order: 18}
        decimal: {$ref: "#/components/schemas/DecimalMark", x-order: 19}
        header:
          x-order: 20
          description: The line that names the columns.
          type: integer
        layout:
          x-order: 21
          description: "`wide`, `long` or `ohlc`. It may gain values."
          type: string
        date_column:
          x-order: 22
          description: The column that gave the dates.
          type: string
        name_column:
          x-order: 23
          description: The column that gave a long table's tickers.
          type: string
        date_order: {$ref: "#/components/schemas/DateOrder", x-order: 24}
        row_order:
          x-order: 25
          description: "The file's: `oldest_first`, `newest_first` or `unsorted`."
          type: string
        skipped:
          x-order: 26
          description: The first 50 rows that gave no data.
          type: array
          items: {$ref: "#/components/schemas/SkippedRow"}
        skipped_count:
          x-order: 27
          description: The number of all the rows that gave no data.
          type: integer
        ignored:
          x-order: 28
          description: The first 50 columns, sheets and members that were not read.
          type: array
          items: {$ref: "#/components/schemas/IgnoredPart"}
        ignored_count:
          x-order: 29
          description: The number of all the parts that were not read.
          type: integer
        warnings:
          x-order: 30
          description: Those on the file, then the first 50 on its series. Absent only in a list.
          type: array
          items: {$ref: "#/components/schemas/Warning"}
    DateOrder:
      description: The order of day, month and year. By default the dates show it. A reply has it if they needed one.
      type: string
      enum: [dmy, mdy, ymd]
    DecimalMark:
      description: The decimal mark. By default the numbers show it.
      type: string
      enum: [point, comma]
    Separator:
      description: What parts the cells of a text file. By default the file shows it.
      type: string
      enum: [comma, semicolon, tab, pipe, space, none]
    Duplicates:
      description: Which of two values for one date holds. The default is `error`.
      type: string
      enum: [error, first, last]
    DatasetColumn:
      description: What was understood of one column.
      type: object
      required: [name, values, gaps, inner_gaps]
      properties:
        name:
          x-order: 1
          description: What `data.columns` calls it.
          type: string
        heading:
          x-order: 2
          description: The file's, where the column is named after a ticker.
          type: string
        extra:
          x-order: 3
          description: It is used only when asked for by name, like a volume.
          type: boolean
        holds: {$ref: "#/components/schemas/Holds", x-order: 4}
        holds_from:
          x-order: 5
          description: "What decided that: `stated`, `values`, `heading` or `other_columns`."
          type: string
        units: {$ref: "#/components/schemas/Units", x-order: 6}
        values:
          x-order: 7
          description: The rows that have a value.
          type: integer
        gaps:
          x-order: 8
          description: The rows that have none.
          type: integer
        inner_gaps:
          x-order: 9
          description: The gaps between its first value and its last.
          type: integer
        first_date:
          x-order: 10
          description: That of its first value.
          type: string
        last_date:
          x-order: 11
          description: That of its last value.
          type: string
        warnings:
          x-order: 12
          description: What is suspect in its values.
          type: array
          items: {$ref: "#/components/schemas/Warning"}
    SkippedRow:
      description: A row of a file that gave no data.
      type: object
      required: [line, reason]
      properties:
        line:
          x-order: 1
          description: Counts from 1.
          type: integer
        reason:
          x-order: 2
          description: "`blank`, `title`, `header`, `footer`, `no_date`, `no_name` or `duplicate`. It may gain values."
          type: string
        text:
          x-order: 3
          description: Its beginning.
          type: string
    IgnoredPart:
      description: A column, sheet or member that was not read.
      type: object
      required: [name, reason]
      properties:
        name:
          x-order: 1
          description: As the file has it.
          type: string
        reason:
          x-order: 2
          description: >-
            `text`, `empty`, `row_numbers`, `ambiguous`, `not_asked_for`, `other_sheet` or `metadata`. It may gain
            values.
          type: string
    DatasetPage:
      description: One page of datasets.
      type: object
      required: [datasets]
      properties:
        datasets:
          x-order: 1
          description: Newest first.
          type: array
          items: {$ref: "#/components/schemas/Dataset"}
        next_cursor: {$ref: "#/components/schemas/NextCursor", x-order: 2}
    DatasetUse:
      description: A part of a dataset that gave data.
      type: object
      required: [id, columns]
      properties:
        id:
          x-order: 1
          description: The dataset's.
          type: string
        name:
          x-order: 2
          description: Its name, if it has one.
          type: string
        version:
          x-order: 3
          description: Its version within that name.
          type: integer
          format: int64
        columns:
          x-order: 4
          description: The columns that were taken.
          type: array
          items: {type: string}
        from:
          x-order: 5
          description: The date of the first row that was taken.
          type: string
        to:
          x-order: 6
          description: That of the last.
          type: string
    RegressorColumn:
      description: A regressor from a dataset, matched to the returns by date, or without dates by position.
      type: object
      additionalProperties: false
      required: [column]
      properties:
        column:
          x-order: 1
          description: The name of the dataset's column.
          type: string
        dataset:
          x-order: 2
          description: The default is `data.dataset`.
          type: string
        name:
          x-order: 3
          description: What the spec calls it. The default is `column`.
          type: string
        lag:
          x-order: 4
          description: >-
            0 takes the value of the return's own date, 1 the column's last value before that date, and so on. The
            default is 0.
          type: integer
          minimum: 0
        transform: {$ref: "#/components/schemas/Transform", x-order: 5}
    DatasetValues:
      description: A dataset's rows, oldest first.
      type: object
      required: [columns]
      properties:
        dates:
          description: One a row, if it has dates.
          type: array
          items: {type: string}
        columns:
          description: By name, each column's values, with null for a gap.
          type: object
          additionalProperties: {$ref: "#/components/schemas/Series"}
    DatasetRef:
      description: A dataset's id, a name (its latest version) or `name@version`.
      type: string
    Columns:
      description: >-
        The columns of `dataset`, in any letter case. The default is all its series; for a VaR those that are held,
        and for observations the model's.
      type: array
      minItems: 1
      maxItems: 5000
      items: {type: string}
    From:
      description: The first date to take from a dataset. Of prices, the first return is that of the next row.
      type: string
    To:
      description: The last date to take from a dataset. A plain date covers all the timestamps of its day.
      type: string
    Format:
      description: The form of the reply. The default is `json`, unless `Accept` asks for CSV.
      type: string
      enum: [json, csv]
    SimulationSteps:
      description: >-
        The number of steps, each one period of the data. Several series take at most 10,000. The default is 1.
      type: integer
      minimum: 1
      maximum: 1000000
      x-go-type-skip-optional-pointer: false
    NamedSeries:
      description: >-
        Give `name` and either `returns` or `prices`; or a `dataset`, which adds each of its `columns` under that
        column's name, or if there is one under `name`. `from` and `to` default to those of `data`.
      type: object
      additionalProperties: false
      properties:
        dataset: {$ref: "#/components/schemas/DatasetRef"}
        columns: {$ref: "#/components/schemas/Columns"}
        from: {$ref: "#/components/schemas/From"}
        to: {$ref: "#/components/schemas/To"}
        name:
          description: The asset's name, by which weights, positions and results refer to it.
          type: string
          minLength: 1
          maxLength: 100
        returns: {$ref: "#/components/schemas/Series"}
        prices: {$ref: "#/components/schemas/Series"}
        dates: {$ref: "#/components/schemas/Dates"}
    Dates:
      description: >-
        One for each value: all dates (2024-01-31) or all timestamps (2024-01-31T16:00:00, with or without a
        zone), strictly in order. A list that is wholly newest first is reversed, with a warning.
      type: array
      items: {type: string}
    Regressors:
      description: >-
        Columns for the spec to name, each with one value for each return or price. A row's value enters that
        row's return, so lag it yourself. That of the oldest price is not used, and may be null. Several
        series share the regressors, and must then have the same list of dates.
      type: object
      additionalProperties: {$ref: "#/components/schemas/Series"}
    Series:
      description: Values in time order. A null is a gap, which `missing` governs.
      type: array
      items: {type: number, format: double, nullable: true}
    Units:
      description: >-
        The units of the returns: a gain of one hundredth is 1 in `percent` and 0.01 in `fraction`;
        `absolute` is a difference in the price's own units. Prices become `percent` returns by
        default. For `returns` there is no default, and amounts of money need one.
      type: string
      enum: [percent, fraction, absolute]
    ReturnType:
      description: >-
        `log` is ln(p/p₋₁), `simple` is p/p₋₁ − 1 and `difference` is p − p₋₁. The default is `log`.
        `difference` and `absolute` units imply each other.
      type: string
      enum: [log, simple, difference]
    Missing:
      description: >-
        What to do with a null. `error` refuses it. `drop` removes its row. `fill` takes the price as
        unchanged: it repeats the last price, or puts a return of 0. For a null in a regressor, `drop` removes
        that row's return and `fill` repeats the regressor's last value. The default is `error`, and for the gaps
        of a dataset `drop`. `fill` drops the rows of a dataset in which no chosen series has a value.
      type: string
      enum: [error, drop, fill]
    Spec:
      description: >-
        The model: mean × volatility × distribution. The default is a constant mean and GARCH(1,1)
        with t errors. For several series that is each asset's margin, and `covariance` joins them. In a
        response every default is filled in.
      type: object
      additionalProperties: false
      properties:
        mean: {$ref: "#/components/schemas/MeanSpec", x-order: 1}
        volatility: {$ref: "#/components/schemas/VolatilitySpec", x-order: 2}
        distribution: {$ref: "#/components/schemas/Distribution", x-order: 3}
        presample: {$ref: "#/components/schemas/Presample", x-order: 4}
        fixed: {$ref: "#/components/schemas/FixedParams", x-order: 5}
        seasonality: {$ref: "#/components/schemas/SeasonalitySpec", x-order: 5}
        covariance: {$ref: "#/components/schemas/CovarianceSpec", x-order: 6}
        margins:
          x-order: 7
          description: For several series, the assets whose margin differs from the rest of the spec.
          type: array
          maxItems: 2000
          items: {$ref: "#/components/schemas/MarginSpec"}
    MarginSpec:
      description: Each of `mean`, `volatility`, `distribution` and `presample` that is left out is the spec's. `fixed` is not.
      type: object
      additionalProperties: false
      required: [asset]
      properties:
        asset: {type: string, x-order: 1, description: The name of the series.}
        mean: {$ref: "#/components/schemas/MeanSpec", x-order: 2}
        volatility: {$ref: "#/components/schemas/VolatilitySpec", x-order: 3}
        distribution: {$ref: "#/components/schemas/Distribution", x-order: 4}
        presample: {$ref: "#/components/schemas/Presample", x-order: 5}
        fixed: {$ref: "#/components/schemas/FixedParams", x-order: 6}
    CovarianceSpec:
      description: >-
        How two or more series move together. The default is DCC(1,1): up to 50 assets by `two_step` on a `sample`
        target, and beyond by `composite` on a `ring` with `shrinkage`. An option that the type lacks is refused,
        and so is a form too large for the assets.
      type: object
      additionalProperties: false
      x-go-type-skip-optional-pointer: false
      properties:
        type: {$ref: "#/components/schemas/CovarianceType", x-order: 1}
        form:
          x-order: 2
          description: >-
            Coefficients for all assets alike (the default), for each, or for each pair. For `dcc`, `bekk` and, except
            `diagonal`, the Cholesky types. It may gain values.
          type: string
          enum: [scalar, diagonal, full]
        arch:
          x-order: 3
          description: Lags of the news (`a`), for `dcc` and `adcc`. Default 1.
          type: integer
          minimum: 1
          maximum: 5
          x-go-type-skip-optional-pointer: false
        asym:
          x-order: 4
          description: Lags of joint falls (`g`), for `adcc`. Default 1.
          type: integer
          minimum: 1
          maximum: 5
          x-go-type-skip-optional-pointer: false
        garch:
          x-order: 5
          description: Lags of the matrix (`b`), for `dcc` and `adcc`. Default 1.
          type: integer
          minimum: 1
          maximum: 5
          x-go-type-skip-optional-pointer: false
        estimator:
          x-order: 6
          description: >-
            Maximize the likelihood of all assets together, or the sum of those of `pairs`. The default is `two_step` up
            to 50 assets. It may gain values.
          type: string
          enum: [two_step, composite]
        pairs:
          x-order: 7
          description: >-
            For `composite`. `contiguous` pairs each column with the next, so their order matters. `ring` pairs
            neighbours in kurtosis, so it does not. The default is `all` up to 50 assets, and else `ring`. It may gain
            values.
          type: string
          enum: [all, contiguous, ring]
        target:
          x-order: 8
          description: >-
            The long-run matrix is the sample's, or its nonlinear shrinkage by Ledoit and Wolf. The default is `sample`
            up to 50 assets, given two days an asset. It may gain values.
          type: string
          enum: [sample, shrinkage]
        targeting:
          x-order: 9
          description: For `bekk`, derive the intercept from the target (the default), in place of estimating it.
          type: boolean
          x-go-type-skip-optional-pointer: false
        window:
          x-order: 10
          description: For the Cholesky types, the days behind the news. The default is 21, or two an asset if more.
          type: integer
          minimum: 1
          maximum: 520
          x-go-type-skip-optional-pointer: false
        order:
          x-order: 11
          description: For the Cholesky types, take the most volatile asset first (the default), or follow the columns.
          type: string
          enum: [variance, given]
        distribution:
          x-order: 12
          description: >-
            The law of the joint errors. The default is `normal` if `spec.distribution` is, and else `t`. It may gain
            values.
          type: string
          enum: [normal, t]
        fixed: {$ref: "#/components/schemas/FixedParams", x-order: 13}
    CovarianceType:
      description: >-
        `ccc`, `dcc`, the asymmetric `adcc` and `cholesky_dcc` model the correlations of the margins' standardized
        residuals. `ewma`, `bekk` and `cholesky_bekk` model the covariances themselves, and take no `volatility` or
        `presample`. The default is `dcc`. It may gain values.
      type: string
      enum: [dcc, ccc, adcc, ewma, bekk, cholesky_bekk, cholesky_dcc]
    MeanSpec:
      description: m = mu + Σ ar·r₋ᵢ + Σ ma·e₋ᵢ + in_mean·(√h or h) + Σ mean_x·x.
      type: object
      additionalProperties: false
      properties:
        type: {$ref: "#/components/schemas/MeanType", x-order: 1}
        ar:
          x-order: 2
          description: Lags of the return (`ar1`…), for `arma` and `vector_ar`. Default 0, or 1 if `ma` is not given either.
          type: integer
          minimum: 0
          maximum: 30
          x-go-type-skip-optional-pointer: false
        ma:
          x-order: 3
          description: Lags of the residual (`ma1`…), for `arma`. Default 0, or 1 if `ar` is not given either.
          type: integer
          minimum: 0
          maximum: 30
          x-go-type-skip-optional-pointer: false
        in_mean: {$ref: "#/components/schemas/InMean", x-order: 4}
        regressors: {$ref: "#/components/schemas/RegressorNames", x-order: 5}
    MeanType:
      description: >-
        `constant` estimates `mu`; `zero` does not; `arma` adds lags. The default is `constant`, or `arma` if an order
        is above 0. For several series, `vector_ar` regresses each on `ar` lags of all. It may gain values.
      type: string
      enum: [constant, zero, arma, vector_ar]
    InMean:
      description: >-
        GARCH-in-mean: the day's volatility or variance enters its mean, times the parameter `in_mean`. The default is
        neither.
      type: string
      enum: [volatility, variance]
    RegressorNames:
      description: >-
        Names in `data.regressors`. The coefficient of x is `mean_x` or `variance_x`. In a variance other than
        `egarch`, neither it nor x may be negative.
      type: array
      maxItems: 30
      items: {type: string}
    VolatilitySpec:
      description: Each order that the type has defaults to 1.
      type: object
      additionalProperties: false
      properties:
        type: {$ref: "#/components/schemas/VolatilityType", x-order: 1}
        arch:
          x-order: 2
          description: Lags of the shock (`alpha1`…). Default 1.
          type: integer
          minimum: 0
          maximum: 30
          x-go-type-skip-optional-pointer: false
        asym:
          x-order: 3
          description: Lags of the signed shock (`gamma1`…), for `gjr`, `egarch`, `aparch` and `tgarch`. Default 1.
          type: integer
          minimum: 0
          maximum: 30
          x-go-type-skip-optional-pointer: false
        garch:
          x-order: 4
          description: Lags of the variance (`beta1`…), not for `arch`. Default 1.
          type: integer
          minimum: 0
          maximum: 30
          x-go-type-skip-optional-pointer: false
        targeting:
          x-order: 5
          description: Derive `omega` from the sample variance, in place of estimating it. The default is false.
          type: boolean
        regressors: {$ref: "#/components/schemas/RegressorNames", x-order: 6}
        truncation:
          x-order: 7
          description: The lags of `figarch`. The default is 1,000.
          type: integer
          minimum: 10
          maximum: 10000
          x-go-type-skip-optional-pointer: false
        window:
          x-order: 8
          description: The periods over which `rolling` averages. The default is 22.
          type: integer
          minimum: 2
          maximum: 10000
          x-go-type-skip-optional-pointer: false
        spans:
          x-order: 9
          description: The rising numbers of periods over which `harch` and `har` average. The default is 1, 5 and 22.
          type: array
          minItems: 1
          maxItems: 30
          items: {type: integer, minimum: 1, maximum: 10000}
        regimes:
          x-order: 10
          description: Those of `msgarch`. The default is 2.
          type: integer
          minimum: 2
          maximum: 3
          x-go-type-skip-optional-pointer: false
        realized:
          x-order: 11
          description: >-
            For `har`, the name of each day's realized variance, by default `realized_variance`: a regressor, or else a
            column of `data.dataset`. If there is none, intraday timestamps give it.
          type: string
        logs:
          x-order: 12
          description: Make `har` a model of the logarithm of the realized variance. The default is false.
          type: boolean
    SeasonalitySpec:
      description: >-
        A time-of-day pattern in the flexible Fourier form, for one series of intraday returns. It is taken out before
        the fit and put back in every figure. `{}` asks for it with the defaults.
      type: object
      additionalProperties: false
      x-go-type-skip-optional-pointer: false
      properties:
        harmonics:
          x-order: 1
          description: The pairs of a sine and a cosine. The default is 4.
          type: integer
          minimum: 1
          maximum: 50
          x-go-type-skip-optional-pointer: false
        clock:
          x-order: 2
          description: >-
            The name of each return's minutes since the opening, 0 for a night; by default `clock`. Unless it is a
            regressor, the timestamps give it. Its values to come default to those of the usual day.
          type: string
    VolatilityType:
      description: >-
        `arch` is `garch` without lags of the variance, and `gjr` adds a term for negative shocks. The lags of `igarch`
        sum to 1. `ewma` has the one parameter `decay`. `egarch` models ln h, and `aparch` the power `delta` of √h,
        which is 1 in Zakoian's `tgarch`. `constant` is h = `omega`, and `rolling` the mean of the last squared
        residuals. `figarch`, `harch` and Engle and Lee's `component` have a long memory. `msgarch` switches among
        regimes, and `har` follows the realized variance; these two are for one series. The default is `garch`. It may
        gain values.
      type: string
      enum: [garch, gjr, arch, igarch, ewma, egarch, aparch, tgarch, constant, rolling, figarch, harch, component, msgarch, har]
    Distribution:
      description: >-
        The law of the standardized shocks, scaled to variance 1. `t` has the parameter `nu`; Hansen's `skewt` has `nu`
        and `lambda`; `ged` has `shape`; and the asymmetric Laplace, `al`, has `kappa`. The default is `t`. It may gain
        values.
      type: string
      enum: [normal, t, skewt, ged, al]
    Presample:
      description: >-
        How the variance recursion starts: from the sample variance (as ARCHModels.jl), from the mean squared residual
        (as gretl), or from a weighted mean of the first 75 squares (as Python's arch). The default is
        `sample_variance`. It may gain values.
      type: string
      enum: [sample_variance, mean_square, backcast]
    FixedParams:
      description: Parameters held at given values, by name and in the units of the returns.
      type: object
      additionalProperties: {type: number, format: double}
    Inference:
      description: >-
        The kind of standard errors. `robust` is the sandwich estimator. The default is `robust`. It may gain values.
      type: string
      enum: [robust, hessian, outer_product, none]
    Model:
      description: A stored fit.
      allOf:
        - $ref: "#/components/schemas/Identity"
        - $ref: "#/components/schemas/Fit"
    Identity:
      description: What names a stored model.
      type: object
      required: [id, version, created_at]
      properties:
        id:
          x-order: 1
          description: A UUID.
          type: string
        name:
          x-order: 2
          description: Absent for a model without one.
          type: string
        version:
          x-order: 3
          description: Counts from 1 within a name, or from a model without a name through those rolled forward from it.
          type: integer
          format: int64
        created_at:
          x-order: 4
          description: When it was stored.
          type: string
          format: date-time
        parent_id:
          x-order: 5
          description: The model that this one was rolled forward or refitted from.
          type: string
    Fit:
      description: >-
        An estimated model, with what an audit needs to repeat it. For several series `params` are the joint ones,
        and `margins` hold the rest.
      type: object
      required: [spec, inference, nobs, nobs_estimated, params, std_errors, t_statistics, p_values,
        confidence_intervals, param_status, loglik, aic, bic, hannan_quinn, converged, iterations,
        persistence, half_life, long_run_variance, long_run_volatility, param_names, data, build,
        warnings]
      properties:
        asset:
          x-order: 0
          description: In `margins`, the name of the series.
          type: string
        assets: {$ref: "#/components/schemas/AssetNames", x-order: 0}
        spec: {$ref: "#/components/schemas/Spec", x-order: 1}
        inference: {$ref: "#/components/schemas/Inference", x-order: 2}
        nobs:
          x-order: 3
          description: The number of returns in the likelihood.
          type: integer
        nobs_estimated:
          x-order: 4
          description: How many of them, from the first, gave the estimates. The rest were rolled forward.
          type: integer
        params: {$ref: "#/components/schemas/Params", x-order: 5}
        std_errors: {$ref: "#/components/schemas/StdErrors", x-order: 6}
        t_statistics: {$ref: "#/components/schemas/TStatistics", x-order: 7}
        p_values: {$ref: "#/components/schemas/PValues", x-order: 8}
        confidence_intervals: {$ref: "#/components/schemas/ConfidenceIntervals", x-order: 9}
        param_status: {$ref: "#/components/schemas/ParamStatuses", x-order: 10}
        loglik:
          x-order: 11
          description: >-
            The log-likelihood, constants included; for several series that of all together, whatever the estimator.
            It and the three criteria are null above 200 assets, except under `ccc`.
          type: number
          format: double
          nullable: true
          x-go-type-skip-optional-pointer: false
        aic:
          x-order: 12
          description: >-
            2k − 2·loglik, for k estimated parameters. One on a bound counts, and so does a targeted variance.
          type: number
          format: double
          nullable: true
          x-go-type-skip-optional-pointer: false
        bic:
          x-order: 13
          description: k·ln(nobs) − 2·loglik.
          type: number
          format: double
          nullable: true
          x-go-type-skip-optional-pointer: false
        hannan_quinn:
          x-order: 14
          description: 2k·ln ln(nobs) − 2·loglik.
          type: number
          format: double
          nullable: true
          x-go-type-skip-optional-pointer: false
        converged:
          x-order: 15
          description: True only if the conditions for an optimum were checked and hold.
          type: boolean
        iterations:
          x-order: 16
          description: Steps of the optimizer.
          type: integer
        persistence:
          x-order: 17
          description: >-
            The share of a shock to the variance (or its power or logarithm), or to the joint matrix, that is left one
            period later.
          type: number
          format: double
        half_life:
          x-order: 18
          description: Periods until half of such a shock is gone; null if persistence is at its cap.
          type: number
          format: double
          nullable: true
          x-go-type-skip-optional-pointer: false
        long_run_variance:
          x-order: 19
          description: >-
            Where the variance forecast settles, with regressors at their means; null if persistence is at its
            cap, and for several series. For `egarch` it is exp E[ln h], and for `aparch` and `tgarch` E[√h^delta]^(2/delta).
          type: number
          format: double
          nullable: true
          x-go-type-skip-optional-pointer: false
        long_run_volatility:
          x-order: 20
          description: The square root of `long_run_variance`, for one period.
          type: number
          format: double
          nullable: true
          x-go-type-skip-optional-pointer: false
        param_names:
          x-order: 21
          description: The order of `params`, and of the rows and columns of `param_covariance`.
          type: array
          items: {type: string}
        param_covariance:
          x-order: 22
          description: >-
            The covariance of the estimates. The row and column of a parameter without a standard error are zero.
            Absent if no parameter has one.
          type: array
          items:
            type: array
            items: {type: number, format: double}
        state: {$ref: "#/components/schemas/State", x-order: 23}
        data: {$ref: "#/components/schemas/DataSummary", x-order: 24}
        build: {$ref: "#/components/schemas/Build", x-order: 25}
        warnings: {$ref: "#/components/schemas/Warnings", x-order: 26}
        vector_ar: {$ref: "#/components/schemas/VectorAutoregression", x-order: 27}
        alignment: {$ref: "#/components/schemas/Alignment", x-order: 28}
        margins:
          x-order: 29
          description: >-
            The fit of each of `assets`. Under `vector_ar` it is one of that asset's residuals. Under `ewma` and
            the BEKK types it gives only the mean, and its variance is constant.
          type: array
          items: {$ref: "#/components/schemas/Fit"}
        regimes:
          x-order: 30
          description: Those of `msgarch`, the calmest first unless a parameter of theirs is fixed.
          type: array
          items: {$ref: "#/components/schemas/Regime"}
        pattern: {$ref: "#/components/schemas/Pattern", x-order: 31}
    Regime:
      description: One regime of `msgarch`.
      type: object
      required: [transitions, duration, share, probability, volatility]
      properties:
        transitions:
          x-order: 1
          description: "Its row of the transition matrix: the probability of each regime in the next period."
          type: array
          items: {type: number, format: double}
        duration:
          x-order: 2
          description: The expected length of a stay, in periods.
          type: number
          format: double
        share:
          x-order: 3
          description: Its share of the periods in the long run.
          type: number
          format: double
        probability:
          x-order: 4
          description: That of the period after the last being in it.
          type: number
          format: double
        volatility:
          x-order: 5
          description: "That period's standard deviation if so, apart from any time-of-day pattern."
          type: number
          format: double
    Pattern:
      description: The fitted `seasonality`. The squared factors have a mean of 1 over the fitted returns.
      type: object
      x-go-type-skip-optional-pointer: false
      required: [clock, factors, coefficients]
      properties:
        clock:
          x-order: 1
          description: "The times of the usual day, in minutes since the opening; 0 is the night."
          type: array
          items: {type: number, format: double}
        factors:
          x-order: 2
          description: What multiplies the standard deviation at each.
          type: array
          items: {type: number, format: double}
        coefficients:
          x-order: 3
          description: "Those of ln factor² on 1, τ, τ², cos 2πτ, sin 2πτ, cos 4πτ…, where τ is the clock over the latest one."
          type: array
          items: {type: number, format: double}
    AssetNames:
      description: For several series, their names, in the order of every list and matrix that has one entry an asset.
      type: array
      items: {type: string}
    VectorAutoregression:
      description: The mean under `vector_ar`.
      type: object
      x-go-type-skip-optional-pointer: false
      required: [intercepts, slopes]
      properties:
        intercepts:
          x-order: 1
          description: One an asset, in the units of the returns.
          type: array
          items: {type: number, format: double}
        slopes:
          x-order: 2
          description: "`slopes[k][i][j]` is that of asset i on asset j, k + 1 periods before."
          type: array
          items:
            type: array
            items:
              type: array
              items: {type: number, format: double}
    Params:
      description: "The parameters in the model's order: those of the mean, of the variance, and of the distribution."
      type: object
      additionalProperties: {type: number, format: double}
    StdErrors:
      description: >-
        The standard error of each parameter. It is null for one that is fixed, derived or on a bound, or where a
        warning says why. With `inference` none the object is empty, and so are the three after it.
      type: object
      additionalProperties: {type: number, format: double, nullable: true}
    TStatistics:
      description: Each estimate over its standard error; null where that is.
      type: object
      additionalProperties: {type: number, format: double, nullable: true}
    PValues:
      description: The two-sided p-value of each t statistic, by the normal law.
      type: object
      additionalProperties: {type: number, format: double, nullable: true}
    ConfidenceIntervals:
      description: The 95% interval of each estimate, ± 1.96 standard errors. It may reach outside the feasible set.
      type: object
      additionalProperties:
        type: object
        nullable: true
        required: [lower, upper]
        properties:
          lower: {type: number, format: double, description: "Its lower end, in the units of the parameter."}
          upper: {type: number, format: double, description: Its upper end.}
    ParamStatuses:
      description: How each parameter got its value.
      type: object
      additionalProperties: {$ref: "#/components/schemas/ParamStatus"}
    ParamStatus:
      description: >-
        An estimate is `at_bound` if it lies on a constraint. A `derived` parameter follows from the others or from the
        data. It may gain values.
      type: string
      enum: [estimated, at_bound, fixed, derived]
    State:
      description: >-
        The end of one series, from which forecasts start. Lists are oldest first, and as long as the longest lag.
      type: object
      x-go-type-skip-optional-pointer: false
      required: [returns, residuals, variances]
      properties:
        returns:
          x-order: 1
          description: The last returns.
          type: array
          items: {type: number, format: double}
        residuals:
          x-order: 2
          description: The last returns less their means.
          type: array
          items: {type: number, format: double}
        variances:
          x-order: 3
          description: The last conditional variances.
          type: array
          items: {type: number, format: double}
    DataSummary:
      description: >-
        The data as it was understood. For several series together, `holds` is `prices` if any does, `dropped` is
        the most that one lost, and the hash takes the returns of each in turn.
      type: object
      required: [holds, return_type, dropped, filled, sha256]
      properties:
        name:
          x-order: 1
          description: The name in `data.series`.
          type: string
        holds: {$ref: "#/components/schemas/Holds", x-order: 2}
        units: {$ref: "#/components/schemas/Units", x-order: 3}
        return_type: {$ref: "#/components/schemas/ReturnType", x-order: 4}
        frequency: {$ref: "#/components/schemas/Frequency", x-order: 5}
        first_date:
          x-order: 6
          description: The date of the first return.
          type: string
        last_date:
          x-order: 7
          description: The date of the last return.
          type: string
        last_price:
          x-order: 8
          description: The last price, if prices were given. Returns that are added later move it on.
          type: number
          format: double
          x-go-type-skip-optional-pointer: false
        regressors:
          x-order: 9
          description: The names of the regressors, sorted.
          type: array
          items: {type: string}
        dropped:
          x-order: 10
          description: Rows dropped for a gap, or for want of their date in another series.
          type: integer
        filled:
          x-order: 11
          description: Gaps filled.
          type: integer
        sha256:
          x-order: 12
          description: >-
            In hexadecimal, the SHA-256 of the returns and then each of `regressors`, as little-endian 64-bit
            floats, followed by each return's date and a line feed.
          type: string
        datasets:
          x-order: 13
          description: Where the data came from. A model that was rolled forward lists its first source and its latest ones.
          type: array
          items: {$ref: "#/components/schemas/DatasetUse"}
        intraday: {$ref: "#/components/schemas/Intraday", x-order: 20}
        last_break: {$ref: "#/components/schemas/VarianceBreak", x-order: 21}
        next_regressors: {$ref: "#/components/schemas/NextRegressors", x-order: 22}
    Holds:
      description: What the values are.
      type: string
      enum: [returns, prices]
    Frequency:
      description: >-
        The spacing of the dates. `daily` has a weekend; `calendar_daily` has all seven days. It may gain values.
      type: string
      enum: [intraday, daily, calendar_daily, weekly, monthly, quarterly, yearly, irregular]
    Build:
      description: The program that made the fit.
      type: object
      required: [version, kernel]
      properties:
        version:
          x-order: 1
          description: The module version, which for a build from a checkout names the commit.
          type: string
        kernel:
          x-order: 2
          description: The vector path; `avx512`, `avx2` or `go`. It may gain values.
          type: string
    NextCursor:
      description: Pass as `cursor` for the next page. Absent on the last.
      type: string
    ModelPage:
      description: One page of models.
      type: object
      required: [models]
      properties:
        models:
          x-order: 1
          description: Newest first.
          type: array
          items: {$ref: "#/components/schemas/Model"}
        next_cursor: {$ref: "#/components/schemas/NextCursor", x-order: 2}
    Forecast:
      description: >-
        The cumulative figures are those of the sum of the returns. Simple returns compound, so for them that is
        not the return over the steps.
      type: object
      required: [model, method, nobs, return_type, periods_per_year, steps, warnings]
      properties:
        model: {$ref: "#/components/schemas/Identity", x-order: 1}
        assets: {$ref: "#/components/schemas/AssetNames", x-order: 1}
        method: {$ref: "#/components/schemas/ForecastMethod", x-order: 2}
        paths:
          x-order: 3
          description: The number of paths, if any were simulated.
          type: integer
        seed: {$ref: "#/components/schemas/Seed", x-order: 4}
        as_of: {$ref: "#/components/schemas/AsOf", x-order: 5}
        nobs: {$ref: "#/components/schemas/Origin", x-order: 6}
        units: {$ref: "#/components/schemas/Units", x-order: 7}
        return_type: {$ref: "#/components/schemas/ReturnType", x-order: 8}
        periods_per_year:
          x-order: 9
          description: The number used for the annualized figures. If it is not known, it and they are null.
          type: number
          format: double
          nullable: true
          x-go-type-skip-optional-pointer: false
        steps:
          x-order: 10
          description: One entry a step, from 1 to `horizon`.
          type: array
          items: {$ref: "#/components/schemas/ForecastStep"}
        warnings: {$ref: "#/components/schemas/Warnings", x-order: 11}
    ForecastMethod:
      description: >-
        How the moments after the first step were found. `simulated_median` gives median variances, because their means
        are infinite. `recursive`, for several series, runs the joint recursion with each unknown term at its forecast,
        which for correlations is an approximation; with `paths`, some margins were simulated. It may gain values.
      type: string
      enum: [exact, simulated, simulated_median, recursive]
    ForecastStep:
      description: One step of a forecast, with the figures of one series or those of several.
      allOf:
        - type: object
          required: [step]
          properties:
            step:
              description: Periods after the last observation, from 1.
              type: integer
            for_date: {$ref: "#/components/schemas/ForDate"}
        - oneOf:
            - $ref: "#/components/schemas/SingleStep"
            - $ref: "#/components/schemas/JointStep"
    JointStep:
      description: The figures of several series, for this step alone.
      type: object
      required: [means, volatilities, annualized_volatilities, covariance, correlation]
      properties:
        means:
          x-order: 1
          description: Each asset's expected return.
          type: array
          items: {type: number, format: double}
        volatilities:
          x-order: 2
          description: Each asset's standard deviation, in the units of the returns.
          type: array
          items: {type: number, format: double}
        annualized_volatilities:
          x-order: 3
          description: Those times √`periods_per_year`.
          type: array
          items: {type: number, format: double, nullable: true}
        covariance: {$ref: "#/components/schemas/Matrix", x-order: 4}
        correlation: {$ref: "#/components/schemas/Matrix", x-order: 5}
    Matrix:
      description: >-
        Symmetric and positive definite, as a list of rows in the order of `assets`. Covariances are in the squared
        units of the returns.
      type: array
      items:
        type: array
        items: {type: number, format: double}
    SingleStep:
      description: The figures of one series.
      type: object
      required: [mean, variance, volatility, cumulative_mean, cumulative_variance, cumulative_volatility,
        annualized_volatility, annualized_cumulative_volatility]
      properties:
        mean:
          x-order: 3
          description: The expected return of this step.
          type: number
          format: double
        variance:
          x-order: 4
          description: The expected variance of this step's return, in its squared units.
          type: number
          format: double
        volatility:
          x-order: 5
          description: The square root of `variance`.
          type: number
          format: double
        cumulative_mean:
          x-order: 6
          description: The mean of the sum of the returns of steps 1 to this one.
          type: number
          format: double
        cumulative_variance:
          x-order: 7
          description: The variance of that sum.
          type: number
          format: double
        cumulative_volatility:
          x-order: 8
          description: The square root of `cumulative_variance`.
          type: number
          format: double
        annualized_volatility:
          x-order: 9
          description: "This step's volatility as a yearly rate: √(variance × periods_per_year)."
          type: number
          format: double
          nullable: true
          x-go-type-skip-optional-pointer: false
        annualized_cumulative_volatility:
          x-order: 10
          description: "The yearly rate over steps 1 to this one: √(cumulative_variance / step × periods_per_year)."
          type: number
          format: double
          nullable: true
          x-go-type-skip-optional-pointer: false
        bands:
          x-order: 11
          description: One entry a probability of the request's `bands`.
          type: array
          items: {$ref: "#/components/schemas/Band"}
    Band:
      description: Simulated quantiles of one step at one probability.
      type: object
      required: [probability, return, cumulative_return, variance, volatility]
      properties:
        probability:
          x-order: 1
          description: That of a value at or below each figure.
          type: number
          format: double
        return:
          x-order: 2
          description: Of this step's return.
          type: number
          format: double
        cumulative_return:
          x-order: 3
          description: Of the sum of the returns of steps 1 to this one.
          type: number
          format: double
        variance:
          x-order: 4
          description: Of this step's conditional variance.
          type: number
          format: double
        volatility:
          x-order: 5
          description: Of its square root.
          type: number
          format: double
    Risk:
      description: >-
        VaR and CVaR. It has `model` if the model is stored, and `fit` if it was fitted for this call. For a
        portfolio, figures in the units of the returns are shares of `value`, and `side` is `long`.
      type: object
      required: [method, side, nobs, return_type, results, warnings]
      properties:
        method: {$ref: "#/components/schemas/Method", x-order: 1}
        side: {$ref: "#/components/schemas/Side", x-order: 2}
        sqrt_time: {$ref: "#/components/schemas/SqrtTime", x-order: 3}
        paths:
          x-order: 4
          description: The number of paths, if any were simulated.
          type: integer
        seed: {$ref: "#/components/schemas/Seed", x-order: 5}
        as_of: {$ref: "#/components/schemas/AsOf", x-order: 6}
        nobs: {$ref: "#/components/schemas/Origin", x-order: 7}
        units: {$ref: "#/components/schemas/Units", x-order: 8}
        return_type: {$ref: "#/components/schemas/ReturnType", x-order: 9}
        value: {$ref: "#/components/schemas/Value", x-order: 10}
        exact_revaluation: {$ref: "#/components/schemas/ExactRevaluation", x-order: 11}
        results:
          x-order: 12
          description: In the order of `confidence`.
          type: array
          items: {$ref: "#/components/schemas/RiskResult"}
        observations:
          x-order: 13
          description: The returns or residuals that the method drew on, if any.
          type: integer
        scenarios:
          x-order: 14
          description: The losses that it ranked, if any.
          type: integer
        tails:
          x-order: 15
          description: For `evt`, the tail of `side`, and beyond one period then the other.
          type: array
          items: {$ref: "#/components/schemas/Tail"}
        moments: {$ref: "#/components/schemas/ResidualMoments", x-order: 16}
        limit: {$ref: "#/components/schemas/LimitUse", x-order: 17}
        stress:
          x-order: 18
          description: In the order of the request's.
          type: array
          items: {$ref: "#/components/schemas/StressResult"}
        warnings: {$ref: "#/components/schemas/Warnings", x-order: 19}
        portfolio: {$ref: "#/components/schemas/PortfolioIdentity", x-order: 20}
        model: {$ref: "#/components/schemas/Identity", x-order: 21}
        fit: {$ref: "#/components/schemas/Fit", x-order: 22}
    RiskResult:
      description: >-
        `undiversified` is the sum of the holdings' stand-alone figures, and `diversification` is that less the
        portfolio's.
      type: object
      required: [confidence, horizon, var, cvar]
      properties:
        confidence:
          x-order: 1
          description: The level, as a fraction.
          type: number
          format: double
        horizon:
          x-order: 2
          description: The holding period, in periods of the data.
          type: integer
        for_date: {$ref: "#/components/schemas/ForDate", x-order: 3}
        var:
          x-order: 4
          description: The loss that is exceeded with probability 1 − confidence, in the units of the returns.
          type: number
          format: double
        cvar:
          x-order: 5
          description: The mean loss beyond `var` (expected shortfall), in the same units.
          type: number
          format: double
        var_amount:
          x-order: 6
          description: "`var` as money. Present if `value` was given."
          type: number
          format: double
          x-go-type-skip-optional-pointer: false
        cvar_amount:
          x-order: 7
          description: "`cvar` as money."
          type: number
          format: double
          x-go-type-skip-optional-pointer: false
        var_amount_exact:
          x-order: 8
          description: >-
            The VaR in money as the prices give it, where `var_amount` is linear in log returns. It is absent where
            there is none: for several assets under a formula, and for the risk after shocks.
          type: number
          format: double
          x-go-type-skip-optional-pointer: false
        cvar_amount_exact:
          x-order: 9
          description: The same for the CVaR. A short holding has none under a formula with a heavy tail.
          type: number
          format: double
          x-go-type-skip-optional-pointer: false
        std_errors: {$ref: "#/components/schemas/RiskStdErrors", x-order: 10}
        contributions:
          x-order: 11
          description: One entry a holding, in the portfolio's order.
          type: array
          items: {$ref: "#/components/schemas/Contribution"}
        classes:
          x-order: 12
          description: One entry an asset class, if the holdings have classes.
          type: array
          items: {$ref: "#/components/schemas/Contribution"}
        undiversified: {$ref: "#/components/schemas/Figures", x-order: 13}
        diversification: {$ref: "#/components/schemas/Figures", x-order: 14}
        trade: {$ref: "#/components/schemas/TradeEffect", x-order: 15}
    Figures:
      description: VaR and CVaR, or a part of them, in the units of the returns and, given a value, as money.
      type: object
      x-go-type-skip-optional-pointer: false
      required: [var, cvar]
      properties:
        var:
          x-order: 1
          description: Positive for a loss, in the units of the returns.
          type: number
          format: double
        cvar:
          x-order: 2
          description: Likewise.
          type: number
          format: double
        var_amount:
          x-order: 3
          description: "`var` as money."
          type: number
          format: double
          x-go-type-skip-optional-pointer: false
        cvar_amount:
          x-order: 4
          description: "`cvar` as money."
          type: number
          format: double
          x-go-type-skip-optional-pointer: false
        var_amount_exact:
          x-order: 5
          description: The VaR in money as the prices give it, if there is such an amount.
          type: number
          format: double
          x-go-type-skip-optional-pointer: false
        cvar_amount_exact:
          x-order: 6
          description: The same for the CVaR.
          type: number
          format: double
          x-go-type-skip-optional-pointer: false
    Contribution:
      description: >-
        The part that a holding or a class plays. `component` figures sum to the total. `marginal` is the slope in
        the weight, and for amounts in the position; a class has none. `incremental` is the total less what it
        would be without this part, and `stand_alone` the risk of this part alone.
      type: object
      required: [weight]
      properties:
        asset: {type: string, x-order: 1, description: The holding's name. A class has none.}
        class: {$ref: "#/components/schemas/AssetClass", x-order: 2}
        weight:
          x-order: 3
          description: The signed share of `value`.
          type: number
          format: double
        component: {$ref: "#/components/schemas/Figures", x-order: 4}
        marginal: {$ref: "#/components/schemas/Figures", x-order: 5}
        incremental: {$ref: "#/components/schemas/Figures", x-order: 6}
        stand_alone: {$ref: "#/components/schemas/Figures", x-order: 7}
    TradeEffect:
      description: The risk after the trade, on the same scenarios and the same `value`, and that less the risk before.
      type: object
      x-go-type-skip-optional-pointer: false
      required: [after, change]
      properties:
        after: {$ref: "#/components/schemas/Figures", x-order: 1}
        change: {$ref: "#/components/schemas/Figures", x-order: 2}
    LimitUse:
      description: The VaR against the request's `limit` or the stored portfolio's, before any trade.
      type: object
      x-go-type-skip-optional-pointer: false
      required: [amount, confidence, horizon, var_amount, utilization, breached]
      properties:
        amount:
          x-order: 1
          description: The limit, in money.
          type: number
          format: double
        confidence:
          x-order: 2
          description: The limit's, as a fraction.
          type: number
          format: double
        horizon: {type: integer, x-order: 3, description: "The limit's, in periods of the data."}
        var_amount:
          x-order: 4
          description: The VaR at that confidence and horizon, in money.
          type: number
          format: double
        utilization:
          x-order: 5
          description: "`var_amount` over `amount`."
          type: number
          format: double
        breached:
          x-order: 6
          description: Whether any of `var_amount`, `var_amount_exact` and `var_amount_estimate` is above `amount`.
          type: boolean
        utilization_after_trade:
          x-order: 7
          description: The same ratio after the request's `trade`.
          type: number
          format: double
          x-go-type-skip-optional-pointer: false
        var_amount_exact:
          x-order: 8
          description: The VaR as the prices give it, if the result has such an amount.
          type: number
          format: double
          x-go-type-skip-optional-pointer: false
        utilization_exact:
          x-order: 9
          description: "`var_amount_exact` over `amount`."
          type: number
          format: double
          x-go-type-skip-optional-pointer: false
        utilization_after_trade_exact:
          x-order: 10
          description: The same ratio after the request's `trade`.
          type: number
          format: double
          x-go-type-skip-optional-pointer: false
        var_amount_estimate:
          x-order: 11
          description: Where a formula gives no exact amount, the VaR of the prices to second order in the log returns.
          type: number
          format: double
          x-go-type-skip-optional-pointer: false
    StressResult:
      description: What one stress test gave.
      type: object
      properties:
        name: {type: string, x-order: 1, description: That of the request's test.}
        replay: {$ref: "#/components/schemas/ReplayPeriod", x-order: 2}
        results:
          x-order: 3
          description: >-
            The risk under the stress; a replay has none. After shocks it is parametric, for one period, and
            includes the shocks' own loss.
          type: array
          items: {$ref: "#/components/schemas/RiskResult"}
        total: {$ref: "#/components/schemas/StressOutcome", x-order: 4}
        holdings:
          x-order: 5
          description: One entry a holding, after shocks or a replay.
          type: array
          items: {$ref: "#/components/schemas/StressOutcome"}
    StressOutcome:
      description: What shocks or a replay do to a holding, or to the portfolio. A loss is negative.
      type: object
      x-go-type-skip-optional-pointer: false
      required: [return, pnl]
      properties:
        asset: {type: string, x-order: 1, description: The holding's name. The total has none.}
        return:
          x-order: 2
          description: The asset's or the portfolio's, in the units of the returns.
          type: number
          format: double
        pnl:
          x-order: 3
          description: The weight times the return, negative for a loss. A replay takes the simple return of the price.
          type: number
          format: double
        pnl_amount:
          x-order: 4
          description: The profit in money. That of a replay is always the one that the prices give.
          type: number
          format: double
          x-go-type-skip-optional-pointer: false
        pnl_amount_exact:
          x-order: 5
          description: The profit in money as the prices give it, also after shocks to log returns.
          type: number
          format: double
          x-go-type-skip-optional-pointer: false
    RiskStdErrors:
      description: How much each simulated figure varies from seed to seed. It leaves out the uncertainty of the model.
      type: object
      x-go-type-skip-optional-pointer: false
      required: [var, cvar]
      properties:
        var:
          x-order: 1
          description: The standard error of `var`, in the units of the returns.
          type: number
          format: double
        cvar:
          x-order: 2
          description: That of `cvar`.
          type: number
          format: double
        var_amount:
          x-order: 3
          description: That of `var_amount`, in money.
          type: number
          format: double
          x-go-type-skip-optional-pointer: false
        cvar_amount:
          x-order: 4
          description: That of `cvar_amount`.
          type: number
          format: double
          x-go-type-skip-optional-pointer: false
        var_amount_exact:
          x-order: 5
          description: That of `var_amount_exact`.
          type: number
          format: double
          x-go-type-skip-optional-pointer: false
        cvar_amount_exact:
          x-order: 6
          description: That of `cvar_amount_exact`.
          type: number
          format: double
          x-go-type-skip-optional-pointer: false
    Tail:
      description: A generalized Pareto law for the standardized losses above a threshold.
      type: object
      required: [side, threshold, exceedances, shape, scale]
      properties:
        side: {$ref: "#/components/schemas/Side", x-order: 1}
        threshold:
          x-order: 2
          description: Where the tail begins, in standard deviations of loss.
          type: number
          format: double
        exceedances:
          x-order: 3
          description: The number of residuals beyond it.
          type: integer
        shape:
          x-order: 4
          description: ξ. Above 0 the tail is heavy.
          type: number
          format: double
        scale:
          x-order: 5
          description: β, in standard deviations.
          type: number
          format: double
    ResidualMoments:
      description: For `cornish_fisher`, those of the standardized residuals.
      type: object
      x-go-type-skip-optional-pointer: false
      required: [skewness, excess_kurtosis]
      properties:
        skewness:
          x-order: 1
          description: Negative if falls are the larger.
          type: number
          format: double
        excess_kurtosis:
          x-order: 2
          description: 0 for the normal law.
          type: number
          format: double
    Simulation:
      description: >-
        Random paths. It has `model` if they continue a stored model, and `spec` if not. For
        several series, `series` takes the place of `returns` and `volatility`.
      type: object
      required: [horizon, paths, seed, warnings]
      properties:
        model: {$ref: "#/components/schemas/Identity", x-order: 1}
        spec: {$ref: "#/components/schemas/Spec", x-order: 2}
        as_of: {$ref: "#/components/schemas/AsOf", x-order: 3}
        units: {$ref: "#/components/schemas/Units", x-order: 4}
        return_type: {$ref: "#/components/schemas/ReturnType", x-order: 5}
        horizon:
          x-order: 6
          description: The steps of each path.
          type: integer
        paths:
          x-order: 7
          description: The number of paths.
          type: integer
        seed:
          x-order: 8
          description: The one that gives these paths again.
          type: integer
          format: uint64
        dates:
          x-order: 9
          description: The date of each step, if the model has dates.
          type: array
          items: {type: string}
        returns: {$ref: "#/components/schemas/ReturnPaths", x-order: 10}
        volatility: {$ref: "#/components/schemas/VolatilityPaths", x-order: 11}
        series:
          x-order: 12
          description: For several series, one entry an asset.
          type: array
          items: {$ref: "#/components/schemas/AssetPaths"}
        warnings: {$ref: "#/components/schemas/Warnings", x-order: 13}
    AssetPaths:
      description: One asset's part of each joint path.
      type: object
      required: [name, returns, volatility]
      properties:
        name: {type: string, description: The asset's.}
        returns: {$ref: "#/components/schemas/ReturnPaths"}
        volatility: {$ref: "#/components/schemas/VolatilityPaths"}
    ReturnPaths:
      description: One list a path, with one return a step.
      type: array
      items:
        type: array
        items: {type: number, format: double}
    VolatilityPaths:
      description: The conditional standard deviation of each of the returns.
      type: array
      items:
        type: array
        items: {type: number, format: double}
    ModelSeries:
      description: >-
        A run of days, oldest first. Each list of figures has one entry a day. One series has the fields from
        `returns` to `news_impact`, and several have `series` and `pairs`. The lags of `vector_ar` are not among the days.
      type: object
      required: [model, total, first_index, warnings]
      properties:
        model: {$ref: "#/components/schemas/Identity", x-order: 1}
        units: {$ref: "#/components/schemas/Units", x-order: 2}
        side: {$ref: "#/components/schemas/Side", x-order: 3}
        total:
          x-order: 4
          description: The days from `from` to `to`, on all pages.
          type: integer
        first_index:
          x-order: 5
          description: The place of this page's first day among the model's returns, from 0.
          type: integer
        next_offset:
          x-order: 6
          description: Pass as `offset` for the next page. Absent on the last.
          type: integer
        dates:
          x-order: 7
          description: Each day's date, if the model has dates.
          type: array
          items: {type: string}
        returns:
          x-order: 8
          description: Each day's return.
          type: array
          items: {type: number, format: double}
        mean:
          x-order: 9
          description: The conditional mean.
          type: array
          items: {type: number, format: double}
        volatility:
          x-order: 10
          description: The conditional standard deviation.
          type: array
          items: {type: number, format: double}
        residuals:
          x-order: 11
          description: The return less its mean.
          type: array
          items: {type: number, format: double}
        standardized_residuals:
          x-order: 12
          description: The residual over the volatility.
          type: array
          items: {type: number, format: double}
        risk:
          x-order: 13
          description: In the order of `confidence`.
          type: array
          items: {$ref: "#/components/schemas/RiskPath"}
        news_impact: {$ref: "#/components/schemas/NewsImpact", x-order: 14}
        series:
          x-order: 15
          description: For several series, one entry an asset.
          type: array
          items: {$ref: "#/components/schemas/AssetDays"}
        pairs:
          x-order: 16
          description: For several series, one entry a pair.
          type: array
          items: {$ref: "#/components/schemas/PairDays"}
        permanent_volatility:
          x-order: 16
          description: "Under `component`, the square root of the permanent part of the variance."
          type: array
          items: {type: number, format: double}
        factors:
          x-order: 16
          description: "Under `seasonality`, the factor of the time of day, which `volatility` includes."
          type: array
          items: {type: number, format: double}
        regimes:
          x-order: 16
          description: Under `msgarch`, one entry a regime.
          type: array
          items: {$ref: "#/components/schemas/RegimeDays"}
        warnings: {$ref: "#/components/schemas/Warnings", x-order: 17}
    RegimeDays:
      description: One regime of `msgarch`, day by day.
      type: object
      required: [predicted, filtered, smoothed, volatility]
      properties:
        predicted:
          x-order: 1
          description: The regime's probability on each day, given the days before it.
          type: array
          items: {type: number, format: double}
        filtered:
          x-order: 2
          description: The same given also the day itself.
          type: array
          items: {type: number, format: double}
        smoothed:
          x-order: 3
          description: The same given all the model's days.
          type: array
          items: {type: number, format: double}
        volatility:
          x-order: 4
          description: The standard deviation within it.
          type: array
          items: {type: number, format: double}
    AssetDays:
      description: The days of one of several series.
      type: object
      required: [name, returns, mean, volatility, residuals, standardized_residuals]
      properties:
        name: {type: string, x-order: 1, description: The asset's.}
        returns: {type: array, items: {type: number, format: double}, x-order: 2, description: Each day's return.}
        mean: {type: array, items: {type: number, format: double}, x-order: 3, description: The conditional mean.}
        volatility:
          x-order: 4
          description: The conditional standard deviation.
          type: array
          items: {type: number, format: double}
        residuals:
          x-order: 5
          description: The return less its mean.
          type: array
          items: {type: number, format: double}
        standardized_residuals:
          x-order: 6
          description: "The devolatized residuals: each over its own volatility, and still correlated with the others."
          type: array
          items: {type: number, format: double}
        decorrelated_residuals:
          x-order: 7
          description: L⁻¹·e, where L is the Cholesky factor of the day's covariance matrix of all the model's assets.
          type: array
          items: {type: number, format: double}
    PairDays:
      description: The conditional covariance and correlation of two assets.
      type: object
      required: [assets, covariance, correlation]
      properties:
        assets: {type: array, minItems: 2, maxItems: 2, items: {type: string}, x-order: 1, description: Their two names.}
        covariance:
          x-order: 2
          description: Each day's, in the squared units of the returns.
          type: array
          items: {type: number, format: double}
        correlation:
          x-order: 3
          description: Each day's, from −1 to 1.
          type: array
          items: {type: number, format: double}
    RiskPath:
      description: The parametric VaR and CVaR for each day.
      type: object
      required: [confidence, var, cvar, breaches]
      properties:
        confidence:
          x-order: 1
          description: The level, as a fraction.
          type: number
          format: double
        var:
          x-order: 2
          description: Positive for a loss, in the units of the returns.
          type: array
          items: {type: number, format: double}
        cvar:
          x-order: 3
          description: Likewise.
          type: array
          items: {type: number, format: double}
        breaches:
          x-order: 4
          description: The days on this page whose loss was above their VaR.
          type: array
          items: {$ref: "#/components/schemas/Breach"}
    Breach:
      description: A day whose loss was above its VaR.
      type: object
      required: [index, return, var]
      properties:
        index:
          x-order: 1
          description: The place among the model's returns, from 0.
          type: integer
        date:
          x-order: 2
          description: Present if the model has dates.
          type: string
        return:
          x-order: 3
          description: The day's return; a short holding loses by a positive one.
          type: number
          format: double
        var:
          x-order: 4
          description: The day's VaR, positive for a loss.
          type: number
          format: double
    NewsImpact:
      description: Tomorrow's variance as a function of today's residual. Absent under `har`.
      type: object
      required: [base_variance, shocks, residuals, variance]
      properties:
        base_variance:
          x-order: 1
          description: "The variance of today and all earlier days: the long-run one if there is one, else the sample's."
          type: number
          format: double
        shocks:
          x-order: 2
          description: In standard deviations.
          type: array
          items: {type: number, format: double}
        residuals:
          x-order: 3
          description: The same shocks in the units of the returns.
          type: array
          items: {type: number, format: double}
        variance:
          x-order: 4
          description: Tomorrow's after each shock, in the squared units of the returns.
          type: array
          items: {type: number, format: double}
    Selection:
      description: A ranking of models. It has `model` if the best was stored.
      type: object
      required: [criterion, best, ranking, failed, warnings]
      properties:
        criterion: {$ref: "#/components/schemas/Criterion", x-order: 1}
        model: {$ref: "#/components/schemas/Identity", x-order: 2}
        best: {$ref: "#/components/schemas/Fit", x-order: 3}
        ranking:
          x-order: 4
          description: The fits that converged, best first.
          type: array
          items: {$ref: "#/components/schemas/RankedCandidate"}
        failed:
          x-order: 5
          description: The others. If all fail, the call does, with the first one's reason.
          type: array
          items: {$ref: "#/components/schemas/FailedCandidate"}
        warnings: {$ref: "#/components/schemas/Warnings", x-order: 6}
        backtest: {$ref: "#/components/schemas/SelectionBacktest", x-order: 7}
        days:
          description: The days behind each `loss`.
          type: integer
          x-order: 8
    RankedCandidate:
      description: A candidate with a converged fit.
      type: object
      required: [rank, spec, params, loglik, aic, bic, hannan_quinn, delta, persistence, warnings]
      properties:
        rank:
          x-order: 1
          description: From 1.
          type: integer
        spec: {$ref: "#/components/schemas/Spec", x-order: 2}
        params: {$ref: "#/components/schemas/Params", x-order: 3}
        loglik:
          x-order: 4
          description: The log-likelihood, constants included.
          type: number
          format: double
        aic:
          x-order: 5
          description: Akaike's criterion; lower is better.
          type: number
          format: double
        bic:
          x-order: 6
          description: Schwarz's criterion.
          type: number
          format: double
        hannan_quinn:
          x-order: 7
          description: Hannan and Quinn's criterion.
          type: number
          format: double
        delta:
          x-order: 8
          description: Its value of the criterion less that of the best.
          type: number
          format: double
        persistence:
          x-order: 9
          description: The share of a shock to the variance that is left one period later.
          type: number
          format: double
        warnings: {$ref: "#/components/schemas/Warnings", x-order: 10}
        loss:
          description: Its mean loss out of sample. The other figures are those of its fit to all the data.
          type: number
          format: double
          x-go-type-skip-optional-pointer: false
          x-order: 11
        diebold_mariano: {$ref: "#/components/schemas/BacktestTest", x-order: 12}
    FailedCandidate:
      description: A candidate that is not ranked.
      type: object
      required: [spec, reason]
      properties:
        spec: {$ref: "#/components/schemas/Spec", x-order: 1}
        reason: {$ref: "#/components/schemas/Reason", x-order: 2}
    Reason:
      description: Why a part of a request has no result.
      type: object
      x-go-type-skip-optional-pointer: false
      required: [code, message]
      properties:
        code:
          x-order: 1
          description: Stable, for programs. It may gain values.
          type: string
        message:
          x-order: 2
          description: For people; it may change.
          type: string
    Diagnostics:
      description: Tests of returns or, if it has `model`, of that model's standardized residuals.
      type: object
      required: [series, warnings]
      properties:
        model: {$ref: "#/components/schemas/Identity", x-order: 1}
        series:
          x-order: 2
          description: One entry a series, in the order given.
          type: array
          items: {$ref: "#/components/schemas/SeriesDiagnostics"}
        granger:
          x-order: 3
          description: For several series, each ordered pair.
          type: array
          items: {$ref: "#/components/schemas/Causality"}
        alignment: {$ref: "#/components/schemas/Alignment", x-order: 4}
        warnings: {$ref: "#/components/schemas/Warnings", x-order: 5}
    SeriesDiagnostics:
      description: The tests of one series.
      type: object
      required: [data, moments, tests, skipped, breaks, warnings]
      properties:
        name:
          x-order: 1
          description: That of the series, if it has one.
          type: string
        data: {$ref: "#/components/schemas/DataSummary", x-order: 2}
        moments: {$ref: "#/components/schemas/Moments", x-order: 3}
        tests: {$ref: "#/components/schemas/Tests", x-order: 4}
        skipped: {$ref: "#/components/schemas/SkippedTests", x-order: 5}
        autocorrelations: {$ref: "#/components/schemas/Correlogram", x-order: 6}
        autocorrelations_squared: {$ref: "#/components/schemas/Correlogram", x-order: 7}
        quantile_plot: {$ref: "#/components/schemas/QuantilePlot", x-order: 7}
        breaks:
          x-order: 8
          description: Changes in the unconditional variance, oldest first.
          type: array
          items: {$ref: "#/components/schemas/VarianceBreak"}
        break_criteria:
          x-order: 8
          description: "Under `bai_perron`, the criterion of the best 0, 1, 2… breaks, less that of none. The lowest is chosen."
          type: array
          items: {type: number, format: double}
        warnings: {$ref: "#/components/schemas/Warnings", x-order: 9}
    Moments:
      description: Skewness and kurtosis have no small-sample correction; `std_dev` has the divisor n − 1.
      type: object
      required: [nobs, mean, std_dev, skewness, excess_kurtosis, min, max]
      properties:
        nobs:
          x-order: 1
          description: The number of values.
          type: integer
        mean:
          x-order: 2
          description: In the units of the returns, or for residuals in standard deviations.
          type: number
          format: double
        std_dev:
          x-order: 3
          description: Likewise.
          type: number
          format: double
        skewness:
          x-order: 4
          description: Negative if falls are the larger.
          type: number
          format: double
        excess_kurtosis:
          x-order: 5
          description: 0 for the normal law.
          type: number
          format: double
        min:
          x-order: 6
          description: The least value.
          type: number
          format: double
        max:
          x-order: 7
          description: The largest value.
          type: number
          format: double
    Tests:
      description: >-
        By name: `jarque_bera`, `ljung_box`, `ljung_box_squared`, `arch_lm`, `adf`, `kpss`, `sign_bias`,
        `negative_size_bias`, `positive_size_bias`, `joint_bias`, `variance_breaks` and, for residuals,
        `kolmogorov_smirnov`. It may gain tests.
      type: object
      additionalProperties: {$ref: "#/components/schemas/Test"}
    SkippedTests:
      description: By name, the tests and autocorrelations that have no result for this series.
      type: object
      additionalProperties: {$ref: "#/components/schemas/Reason"}
    Test:
      description: The result of a diagnostic test.
      type: object
      x-go-type-skip-optional-pointer: false
      required: [statistic, p_value, lags, conclusion]
      properties:
        statistic:
          x-order: 1
          description: The test's own.
          type: number
          format: double
        p_value:
          x-order: 2
          description: A small one speaks against the null hypothesis.
          type: number
          format: double
        lags:
          x-order: 3
          description: Those used, or 0 for a test that has none.
          type: integer
        df:
          x-order: 4
          description: The degrees of freedom of a χ² or t statistic, or of the denominator of an F statistic.
          type: integer
        conclusion:
          x-order: 5
          description: One sentence that reads the p-value at 5%.
          type: string
    Correlogram:
      description: Lists start at lag 1.
      type: object
      x-go-type-skip-optional-pointer: false
      required: [values, partial, band]
      properties:
        values:
          x-order: 1
          description: The autocorrelations.
          type: array
          items: {type: number, format: double}
        partial:
          x-order: 2
          description: The partial autocorrelations.
          type: array
          items: {type: number, format: double}
        band:
          x-order: 3
          description: The half-width around zero that holds 95% of either for independent data.
          type: number
          format: double
    QuantilePlot:
      description: >-
        Of a model only: its sorted standardized residuals against the quantiles of its distribution, both in
        standard deviations. The 50 most extreme on each side are all there, and the rest are thinned.
      type: object
      x-go-type-skip-optional-pointer: false
      required: [expected, observed]
      properties:
        expected: {type: array, items: {type: number, format: double}, description: "The quantile at (k − ½)/n."}
        observed: {type: array, items: {type: number, format: double}, description: The k-th smallest residual.}
    VarianceBreak:
      description: A change in the unconditional variance.
      type: object
      x-go-type-skip-optional-pointer: false
      required: [index, volatility_before, volatility_after]
      properties:
        index:
          x-order: 1
          description: The place among the returns, from 0, of the first day with the new variance.
          type: integer
        date:
          x-order: 2
          description: That day's, if the data has dates.
          type: string
        volatility_before:
          x-order: 3
          description: Over the days since the break before.
          type: number
          format: double
        volatility_after:
          x-order: 4
          description: Over the days until the next break.
          type: number
          format: double
    Causality:
      description: >-
        The F test that the past of `cause` adds nothing to a forecast of `effect`. It has `test`, or else
        `skipped`.
      type: object
      required: [cause, effect]
      properties:
        cause:
          x-order: 1
          description: The name of the series whose past is tested.
          type: string
        effect:
          x-order: 2
          description: The name of the series that is forecast.
          type: string
        test: {$ref: "#/components/schemas/Test", x-order: 3}
        skipped: {$ref: "#/components/schemas/Reason", x-order: 4}
    Alignment:
      description: >-
        What it took to put several series on the same dates. Each series' `data.dropped` counts its own loss.
      type: object
      x-go-type-skip-optional-pointer: false
      required: [kept, dropped]
      properties:
        kept:
          x-order: 1
          description: The dates that all have.
          type: integer
        dropped:
          x-order: 2
          description: The dates that only some have.
          type: integer
        dropped_dates:
          x-order: 3
          description: The first 10,000 of those.
          type: array
          items: {type: string}
    PortfolioRequest:
      description: Positions to store under a name.
      type: object
      additionalProperties: false
      required: [positions]
      properties:
        positions: {$ref: "#/components/schemas/Positions", x-order: 1}
        asset_classes: {$ref: "#/components/schemas/AssetClasses", x-order: 2}
        limit: {$ref: "#/components/schemas/VarLimit", x-order: 3}
        model:
          x-order: 4
          description: >-
            The model that it is valued on: a name, which follows its latest version, `name@version` or an id. It must
            be stored, and have every asset.
          type: string
        units: {$ref: "#/components/schemas/PositionUnits", x-order: 5}
        confidence:
          x-order: 6
          description: >-
            That of a VaR request which gives none; a list of one is read as its number. The default is the limit's.
          type: number
          format: double
          minimum: 0.5
          exclusiveMinimum: true
          maximum: 1
          exclusiveMaximum: true
          x-go-type-skip-optional-pointer: false
        horizon: {$ref: "#/components/schemas/VarHorizon", x-order: 7}
    PositionUnits:
      description: >-
        What a portfolio's positions count: `money`, for a model of returns, or a `quantity` such as barrels, for one of
        price differences. The default is that of its `model`, or else none. A VaR on the other kind is refused.
      type: string
      enum: [money, quantity]
    Positions:
      description: >-
        By asset name, the worth in money or, for `absolute` units, the quantity held. Negative for a short
        position. Up to 2,000.
      type: object
      additionalProperties: {type: number, format: double}
    AssetClasses:
      description: By asset name, the class of a position. One that is left out is `other`.
      type: object
      additionalProperties: {$ref: "#/components/schemas/AssetClass"}
    AssetClass:
      description: >-
        The kind of risk of a position: `equity`, `interest_rate`, `credit`, `debt` (those two together), `fx`,
        `commodity` or `other`. As in a batch, a usual word such as `Bonds` stands for its class, and any other is a
        class of your own, in lower case. A slip in one of these words is refused.
      type: string
      example: equity
    VarLimit:
      description: The most VaR that a portfolio may have.
      type: object
      additionalProperties: false
      x-go-type-skip-optional-pointer: false
      required: [amount]
      properties:
        amount:
          x-order: 1
          description: In money.
          type: number
          format: double
          minimum: 0
          exclusiveMinimum: true
        confidence:
          x-order: 2
          description: That of the VaR, as a fraction; a list of one is read as its number. The default is 0.99.
          type: number
          format: double
          minimum: 0.5
          exclusiveMinimum: true
          maximum: 1
          exclusiveMaximum: true
          x-go-type-skip-optional-pointer: false
        horizon: {$ref: "#/components/schemas/VarHorizon", x-order: 3}
    PortfolioIdentity:
      description: What names a stored portfolio.
      type: object
      required: [name, version, created_at]
      properties:
        name: {type: string, x-order: 1, description: As in its path.}
        version: {type: integer, format: int64, x-order: 2, description: Counts from 1 within the name.}
        created_at: {type: string, format: date-time, x-order: 3, description: When this version was stored.}
    PortfolioContent:
      description: What a portfolio holds. A list leaves out `positions` and `asset_classes`.
      type: object
      required: [position_count, net_value, gross_value]
      properties:
        position_count: {type: integer, x-order: 1, description: The number of `positions`.}
        net_value:
          x-order: 2
          description: The sum of the positions.
          type: number
          format: double
        gross_value:
          x-order: 3
          description: The sum of their sizes.
          type: number
          format: double
        limit: {$ref: "#/components/schemas/VarLimit", x-order: 4}
        positions: {$ref: "#/components/schemas/Positions", x-order: 5}
        asset_classes: {$ref: "#/components/schemas/AssetClasses", x-order: 6}
        model: {type: string, x-order: 7, description: "The model that it is valued on, as it was given."}
        units: {$ref: "#/components/schemas/PositionUnits", x-order: 8}
        confidence:
          x-order: 9
          description: That of a VaR request which gives none.
          type: number
          format: double
          x-go-type-skip-optional-pointer: false
        horizon: {$ref: "#/components/schemas/VarHorizon", x-order: 10}
    Portfolio:
      description: One version of a portfolio, with its positions sorted by name and every default filled in.
      allOf:
        - $ref: "#/components/schemas/PortfolioIdentity"
        - $ref: "#/components/schemas/PortfolioContent"
    PortfolioPage:
      description: One page of portfolios.
      type: object
      required: [portfolios]
      properties:
        portfolios:
          x-order: 1
          description: By name, or the versions of one name newest first.
          type: array
          items: {$ref: "#/components/schemas/Portfolio"}
        next_cursor: {$ref: "#/components/schemas/NextCursor", x-order: 2}
    AsOf:
      description: The date of the last observation used. Present if the data has dates.
      type: string
    Origin:
      description: The number of returns used. A figure k periods ahead is for return number `nobs` + k.
      type: integer
    ForDate:
      description: >-
        The date that the figure is for, if the data has dates: `as_of` moved on by the data's own
        spacing and weekend. Holidays and trading hours are not known.
      type: string
    Warnings:
      description: Why a result is doubtful. Whatever is computed from a model repeats that model's warnings.
      type: array
      items: {$ref: "#/components/schemas/Warning"}
    Warning:
      description: One reason to doubt a result.
      type: object
      required: [code, message]
      properties:
        code:
          description: Stable, for programs. It may gain values.
          type: string
        message:
          description: For people; it may change.
          type: string
    BacktestRequest:
      description: Several series need one of `weights`, `positions` and `portfolio`, which is held unchanged in shares.
      type: object
      additionalProperties: false
      required: [data]
      properties:
        data: {$ref: "#/components/schemas/Data"}
        spec: {$ref: "#/components/schemas/Spec"}
        confidence: {$ref: "#/components/schemas/Confidences"}
        window: {$ref: "#/components/schemas/BacktestWindow"}
        expanding: {$ref: "#/components/schemas/Expanding"}
        refit_every: {$ref: "#/components/schemas/RefitEvery"}
        horizon: {$ref: "#/components/schemas/VarHorizon"}
        method: {$ref: "#/components/schemas/Method"}
        sqrt_time: {$ref: "#/components/schemas/SqrtTime"}
        side: {$ref: "#/components/schemas/Side"}
        paths: {$ref: "#/components/schemas/VarPaths"}
        seed: {$ref: "#/components/schemas/Seed"}
        tail_fraction: {$ref: "#/components/schemas/TailFraction"}
        lags: {$ref: "#/components/schemas/QuantileLags"}
        simulations: {$ref: "#/components/schemas/TestSimulations"}
        weights: {$ref: "#/components/schemas/Weights"}
        positions: {$ref: "#/components/schemas/Positions"}
        portfolio: {$ref: "#/components/schemas/PortfolioRef"}
        value:
          description: >-
            The worth of the holding, which the reply repeats. For one series a negative value is short. The figures
            stay returns. With positions the default is the sum of their sizes.
          type: number
          format: double
          x-go-type-skip-optional-pointer: false
    SelectionBacktest:
      description: The backtest behind a loss. It alone implies the criterion `quantile`. A response has the defaults filled in.
      type: object
      additionalProperties: false
      x-go-type-skip-optional-pointer: false
      properties:
        confidence:
          description: The level of `quantile` and `fz0`. A list of one is read as its number. The default is 0.99.
          type: number
          format: double
          minimum: 0.5
          exclusiveMinimum: true
          maximum: 1
          exclusiveMaximum: true
          x-go-type-skip-optional-pointer: false
        window: {$ref: "#/components/schemas/BacktestWindow"}
        expanding: {$ref: "#/components/schemas/Expanding"}
        refit_every: {$ref: "#/components/schemas/RefitEvery"}
        horizon: {$ref: "#/components/schemas/VarHorizon"}
        method: {$ref: "#/components/schemas/Method"}
        sqrt_time: {$ref: "#/components/schemas/SqrtTime"}
        side: {$ref: "#/components/schemas/Side"}
        paths: {$ref: "#/components/schemas/VarPaths"}
        seed: {$ref: "#/components/schemas/Seed"}
        tail_fraction: {$ref: "#/components/schemas/TailFraction"}
    BacktestWindow:
      description: The returns that each fit takes. The default is 1,000, or half the data if that has fewer than 1,250.
      type: integer
      minimum: 1
      x-go-type-skip-optional-pointer: false
    Expanding:
      description: Keep the old returns, so that only the first fit has `window` of them. The default is false.
      type: boolean
    RefitEvery:
      description: >-
        The days from one fit to the next. In between, the model takes in each return with its parameters unchanged. The
        default is 1.
      type: integer
      minimum: 1
      x-go-type-skip-optional-pointer: false
    QuantileLags:
      description: Lagged breaches in the dynamic quantile test. The default is 1.
      type: integer
      minimum: 1
      maximum: 20
      x-go-type-skip-optional-pointer: false
    TestSimulations:
      description: Draws behind each simulated p-value. The default is 2,000.
      type: integer
      minimum: 100
      maximum: 100000
      x-go-type-skip-optional-pointer: false
    EvaluationRequest:
      description: Columns of one value a day, oldest first, in the same units. A null is a missing day.
      type: object
      additionalProperties: false
      required: [pnl]
      properties:
        pnl:
          description: Each day's P&L, negative for a loss. With `actual_pnl` it is the hypothetical one.
          allOf: [{$ref: "#/components/schemas/Series"}]
        var:
          description: Each day's VaR, positive for a loss. Only P&L attribution needs none.
          allOf: [{$ref: "#/components/schemas/Series"}]
        cvar:
          description: Each day's CVaR, positive for a loss.
          allOf: [{$ref: "#/components/schemas/Series"}]
        confidence:
          description: That of `var` and `cvar`. A list of one is read as its number. The default is 0.99.
          type: number
          format: double
          minimum: 0.5
          exclusiveMinimum: true
          maximum: 1
          exclusiveMaximum: true
          x-go-type-skip-optional-pointer: false
        levels:
          description: Several confidences, in place of `confidence`, `var` and `cvar`.
          type: array
          items: {$ref: "#/components/schemas/EvaluationLevel"}
          maxItems: 100
        dates:
          description: ISO dates or timestamps, which name the breaches and missing days.
          type: array
          items: {type: string}
        horizon: {$ref: "#/components/schemas/VarHorizon"}
        actual_pnl:
          description: The actual P&L. Traffic lights then take the larger count of breaches.
          allOf: [{$ref: "#/components/schemas/Series"}]
        risk_theoretical_pnl:
          description: The risk model's own P&L, for P&L attribution.
          allOf: [{$ref: "#/components/schemas/Series"}]
        mean:
          description: Each forecast's mean. The default is 0.
          allOf: [{$ref: "#/components/schemas/Series"}]
        volatility:
          description: Each forecast's standard deviation, for QLIKE, RMSE and McNeil-Frey.
          allOf: [{$ref: "#/components/schemas/Series"}]
        cdf:
          description: Each forecast's probability of a P&L at or below the day's, for Du-Escanciano.
          allOf: [{$ref: "#/components/schemas/Series"}]
        realized_variance:
          description: The target of QLIKE and RMSE. The default is (`pnl` − `mean`)².
          allOf: [{$ref: "#/components/schemas/Series"}]
        seed: {$ref: "#/components/schemas/Seed"}
        lags: {$ref: "#/components/schemas/QuantileLags"}
        simulations: {$ref: "#/components/schemas/TestSimulations"}
    EvaluationLevel:
      description: Your VaR and CVaR at one confidence.
      type: object
      additionalProperties: false
      required: [confidence, var]
      properties:
        confidence: {type: number, format: double, description: As a fraction; a list of one is read as its number.}
        var:
          description: Each day's VaR, positive for a loss.
          allOf: [{$ref: "#/components/schemas/Series"}]
        cvar:
          description: Each day's CVaR, positive for a loss.
          allOf: [{$ref: "#/components/schemas/Series"}]
    Backtest:
      description: A stored backtest.
      allOf:
        - $ref: "#/components/schemas/BacktestRun"
        - $ref: "#/components/schemas/Evaluation"
    BacktestRun:
      description: How the forecasts were made. Days count from 0, and day d is for return number `window` + d.
      type: object
      required: [id, created_at, data, window, expanding, refit_every, horizon, method, refits, failed_refit_count, forecast_warnings, build]
      properties:
        id: {type: string, x-order: 1, description: A UUID.}
        created_at: {type: string, format: date-time, x-order: 2, description: When it was stored.}
        data: {$ref: "#/components/schemas/DataSummary", x-order: 3}
        spec: {$ref: "#/components/schemas/Spec", x-order: 4}
        weights: {$ref: "#/components/schemas/Weights", x-order: 5}
        value:
          description: "For positions, the sum of their sizes: what a weight of 1 is worth."
          type: number
          format: double
          x-go-type-skip-optional-pointer: false
          x-order: 6
        portfolio: {$ref: "#/components/schemas/PortfolioIdentity", x-order: 7}
        window:
          x-order: 8
          description: The returns that each fit took, or with `expanding` the first.
          type: integer
        expanding: {type: boolean, x-order: 9, description: Whether later fits kept the old returns.}
        since_last_break:
          x-order: 9
          description: Each fit took only the rows since its window's last variance break.
          type: boolean
        refit_every: {type: integer, x-order: 10, description: The days from one fit to the next.}
        horizon: {type: integer, x-order: 11, description: "The holding period, in periods of the data."}
        method: {$ref: "#/components/schemas/Method", x-order: 12}
        sqrt_time: {$ref: "#/components/schemas/SqrtTime", x-order: 13}
        side: {$ref: "#/components/schemas/Side", x-order: 14}
        paths: {type: integer, x-order: 15, description: "Those behind each day's forecast, if it was simulated."}
        tail_fraction:
          x-order: 16
          description: For `evt`, the share of the residuals in a tail.
          type: number
          format: double
        refits:
          description: The fits that were tried.
          type: integer
          x-order: 17
        failed_refit_count: {type: integer, x-order: 18, description: The number of `failed_refits`.}
        failed_refits:
          description: The days for which each failed refit was meant. The last good parameters stood in.
          type: array
          items: {$ref: "#/components/schemas/FailedDays"}
          x-order: 19
        gaps:
          description: The days without a forecast.
          type: array
          items: {$ref: "#/components/schemas/FailedDays"}
          x-order: 20
        forecast_warnings:
          description: Those of the fits and the VaR method, one entry a code.
          type: array
          items: {$ref: "#/components/schemas/ForecastWarning"}
          x-order: 21
        build: {$ref: "#/components/schemas/Build", x-order: 22}
    FailedDays:
      description: A run of days with both ends included.
      type: object
      required: [first_day, last_day, code, message]
      properties:
        first_day: {type: integer, x-order: 1, description: "Among the backtest's days, from 0."}
        last_day: {type: integer, x-order: 2, description: Likewise.}
        first_date: {type: string, x-order: 3, description: "That of `first_day`, if the data has dates."}
        last_date: {type: string, x-order: 4, description: That of `last_day`.}
        code: {type: string, x-order: 5, description: "Stable, for programs. It may gain values."}
        message: {type: string, x-order: 6, description: For people; it may change.}
        carried_day:
          description: The day of the refit that stood in, if there was one.
          type: integer
          x-go-type-skip-optional-pointer: false
          x-order: 7
        carried_date: {type: string, x-order: 8, description: That of `carried_day`.}
    ForecastWarning:
      description: A warning that some days' forecasts had.
      type: object
      required: [code, message, days, first_day, last_day]
      properties:
        code: {type: string, x-order: 1, description: "Stable, for programs. It may gain values."}
        message:
          description: That of the first day.
          type: string
          x-order: 2
        days: {type: integer, x-order: 3, description: The number of days that had it.}
        first_day: {type: integer, x-order: 4, description: "The first of them, from 0."}
        last_day: {type: integer, x-order: 5, description: The last of them.}
        first_date: {type: string, x-order: 6, description: "That of `first_day`, if the data has dates."}
        last_date: {type: string, x-order: 7, description: That of `last_day`.}
    Evaluation:
      description: The verdict on daily forecasts. `skipped` gives the reason for each figure that is null or absent.
      type: object
      required: [days, results, qlike, rmse, seed, skipped, warnings]
      properties:
        days: {type: integer, x-order: 1, description: "The number of days, missing ones included."}
        first_date: {type: string, x-order: 2, description: "That of the first day, if there are dates."}
        last_date: {type: string, x-order: 3, description: That of the last day.}
        results:
          description: One a confidence.
          type: array
          items: {$ref: "#/components/schemas/BacktestResult"}
          x-order: 4
        qlike:
          description: A loss of the variance forecasts; lower is better.
          type: number
          format: double
          nullable: true
          x-go-type-skip-optional-pointer: false
          x-order: 5
        rmse:
          x-order: 6
          description: The root mean squared error of the variance forecasts, in squared units.
          type: number
          format: double
          nullable: true
          x-go-type-skip-optional-pointer: false
        desk: {$ref: "#/components/schemas/DeskTest", x-order: 7}
        attribution: {$ref: "#/components/schemas/PnlAttribution", x-order: 8}
        seed: {type: integer, format: uint64, x-order: 9, description: That of whatever was simulated.}
        skipped: {$ref: "#/components/schemas/SkippedTests", x-order: 10}
        warnings: {$ref: "#/components/schemas/Warnings", x-order: 11}
    BacktestResult:
      description: The verdict at one confidence. `traffic_light` covers all the days, and `last_year` the last 250.
      type: object
      required: [confidence, observations, breaches, expected_breaches, tested, tests, traffic_light, quantile_loss, fz0_loss, skipped]
      properties:
        confidence: {type: number, format: double, x-order: 1, description: "The level, as a fraction."}
        observations:
          description: The days with an outcome and a VaR.
          type: integer
          x-order: 2
        breaches: {type: integer, x-order: 3, description: The observations whose loss was above their VaR.}
        expected_breaches: {type: number, format: double, x-order: 4, description: "`observations` × (1 − confidence)."}
        tested:
          description: The observations behind `tests`. Over a horizon of H days, every H-th is.
          type: integer
          x-order: 5
        tests: {$ref: "#/components/schemas/BacktestTests", x-order: 6}
        traffic_light: {$ref: "#/components/schemas/TrafficLight", x-order: 7}
        last_year: {$ref: "#/components/schemas/TrafficLight", x-order: 8}
        quantile_loss:
          x-order: 9
          description: The mean pinball loss of the VaR, in its units; lower is better.
          type: number
          format: double
          nullable: true
          x-go-type-skip-optional-pointer: false
        fz0_loss:
          x-order: 10
          description: Fissler and Ziegel's mean loss of the VaR and CVaR together; lower is better.
          type: number
          format: double
          nullable: true
          x-go-type-skip-optional-pointer: false
        breach_days: {type: array, items: {type: integer}, x-order: 11, description: "The days of the breaches, from 0."}
        breach_dates: {type: array, items: {type: string}, x-order: 12, description: "Their dates, if there are dates."}
        missing_days:
          x-order: 13
          description: The days without an outcome or a VaR, from 0.
          type: array
          items: {type: integer}
        missing_dates: {type: array, items: {type: string}, x-order: 14, description: Their dates.}
        skipped: {$ref: "#/components/schemas/SkippedTests", x-order: 15}
    BacktestTests:
      description: The null hypothesis of each is that the forecasts are right. The first five test the VaR, and the others the CVaR.
      type: object
      required: [kupiec, independence, conditional_coverage, dynamic_quantile, duration, mcneil_frey,
        acerbi_szekely_z1, acerbi_szekely_z2, du_escanciano, du_escanciano_conditional]
      properties:
        kupiec: {$ref: "#/components/schemas/BacktestTest"}
        independence: {$ref: "#/components/schemas/BacktestTest"}
        conditional_coverage: {$ref: "#/components/schemas/BacktestTest"}
        dynamic_quantile: {$ref: "#/components/schemas/BacktestTest"}
        duration: {$ref: "#/components/schemas/BacktestTest"}
        mcneil_frey: {$ref: "#/components/schemas/BacktestTest"}
        acerbi_szekely_z1: {$ref: "#/components/schemas/BacktestTest"}
        acerbi_szekely_z2: {$ref: "#/components/schemas/BacktestTest"}
        du_escanciano: {$ref: "#/components/schemas/BacktestTest"}
        du_escanciano_conditional: {$ref: "#/components/schemas/BacktestTest"}
    BacktestTest:
      description: >-
        A test of forecasts; null if it could not be made. `diebold_mariano` tests a candidate's loss against the best
        one's.
      type: object
      nullable: true
      x-go-type-skip-optional-pointer: false
      required: [statistic, p_value]
      properties:
        statistic: {type: number, format: double, description: The test's own.}
        p_value: {type: number, format: double, description: A small one speaks against the null hypothesis.}
        df: {type: integer, description: The degrees of freedom of a χ² statistic.}
        simulations:
          description: The draws behind a simulated p-value.
          type: integer
        zone: {$ref: "#/components/schemas/Zone"}
    TrafficLight:
      description: The Basel reading of a count, in which a missing day is a breach. The factors need 250 days of one-day VaR at 99%.
      type: object
      x-go-type-skip-optional-pointer: false
      required: [days, breaches, probability, zone]
      properties:
        days: {type: integer, description: The number of days counted.}
        breaches: {type: integer, description: The larger count on hypothetical and on any actual P&L.}
        probability:
          description: That of so many breaches or fewer.
          type: number
          format: double
        zone: {$ref: "#/components/schemas/Zone"}
        plus_factor: {type: number, format: double, description: "What Basel 2.5 adds to the multiplier, from 0 to 1."}
        frtb_multiplier: {type: number, format: double, description: From 1.5 to 2.}
    DeskTest:
      description: "FRTB's limits on the last 250 days: 12 breaches at 99% and 30 at 97.5%."
      type: object
      x-go-type-skip-optional-pointer: false
      required: [breaches_99, breaches_97_5, passed]
      properties:
        breaches_99: {type: integer, description: The count at 99%.}
        breaches_97_5: {type: integer, description: The count at 97.5%.}
        passed: {type: boolean, description: Whether both are within their limits.}
    PnlAttribution:
      description: FRTB's test of `risk_theoretical_pnl` against `pnl` on the last 250 days.
      type: object
      x-go-type-skip-optional-pointer: false
      required: [days, spearman, kolmogorov_smirnov, zone]
      properties:
        days: {type: integer, description: The number of those days that have both.}
        missing_days: {type: array, items: {type: integer}, description: "The others, from 0."}
        spearman: {type: number, format: double, description: The correlation of the ranks.}
        kolmogorov_smirnov:
          description: The largest gap between the two distributions, from 0 to 1.
          type: number
          format: double
        zone: {$ref: "#/components/schemas/Zone"}
    Zone:
      description: The middle zone is `amber` in P&L attribution, and `yellow` elsewhere.
      type: string
      enum: [green, yellow, amber, red]
    BacktestPage:
      description: One page of backtests.
      type: object
      required: [backtests]
      properties:
        backtests: {type: array, items: {$ref: "#/components/schemas/Backtest"}, x-order: 1, description: Newest first.}
        next_cursor: {$ref: "#/components/schemas/NextCursor", x-order: 2}
    BacktestSeries:
      description: Each list has one entry a day.
      type: object
      required: [id, first_index, horizon, outcomes, mean, volatility, cdf, levels, warnings]
      properties:
        id: {type: string, x-order: 1, description: The backtest's.}
        first_index:
          description: The place among the returns of the first day, from 0.
          type: integer
          x-order: 2
        units: {$ref: "#/components/schemas/Units", x-order: 3}
        horizon: {type: integer, x-order: 4, description: "The holding period, in periods of the data."}
        dates:
          description: The day that each forecast is for; over a longer horizon, the first of them.
          type: array
          items: {type: string}
          x-order: 5
        as_of:
          description: The last day that each forecast has seen.
          type: array
          items: {type: string}
          x-order: 6
        outcomes:
          x-order: 7
          description: The holding's returns over the horizon, negative for a loss.
          allOf: [{$ref: "#/components/schemas/Series"}]
        mean:
          x-order: 8
          description: The forecast mean of each outcome, or null.
          allOf: [{$ref: "#/components/schemas/Series"}]
        volatility:
          x-order: 9
          description: Its forecast standard deviation, or null.
          allOf: [{$ref: "#/components/schemas/Series"}]
        cdf:
          x-order: 10
          description: The forecast probability of an outcome at or below it, or null.
          allOf: [{$ref: "#/components/schemas/Series"}]
        levels:
          x-order: 11
          description: One entry a confidence.
          type: array
          items: {$ref: "#/components/schemas/BacktestLevel"}
        warnings: {$ref: "#/components/schemas/Warnings", x-order: 12}
    BacktestLevel:
      description: Each day's forecasts at one confidence.
      type: object
      required: [confidence, var, cvar, breach_days]
      properties:
        confidence: {type: number, format: double, x-order: 1, description: "The level, as a fraction."}
        var:
          x-order: 2
          description: Positive for a loss, in the units of the returns; null on a day without a forecast.
          allOf: [{$ref: "#/components/schemas/Series"}]
        cvar:
          x-order: 3
          description: Likewise.
          allOf: [{$ref: "#/components/schemas/Series"}]
        breach_days: {type: array, items: {type: integer}, x-order: 4, description: "The days of the breaches, from 0."}
    Job:
      description: Accepted work. It has `result` once it has succeeded, and `problem` if it has failed.
      type: object
      required: [id, kind, status, revision, progress, created_at]
      properties:
        id: {type: string, x-order: 1, description: A UUID.}
        kind: {$ref: "#/components/schemas/JobKind", x-order: 2}
        status: {$ref: "#/components/schemas/JobStatus", x-order: 3}
        revision:
          description: Rises with every change.
          type: integer
          format: int64
          x-order: 4
        progress: {$ref: "#/components/schemas/JobProgress", x-order: 5}
        created_at: {type: string, format: date-time, x-order: 6, description: When it was accepted.}
        started_at:
          x-order: 7
          description: When a worker first took it.
          type: string
          format: date-time
          x-go-type-skip-optional-pointer: false
        finished_at:
          x-order: 8
          description: When it reached its final status.
          type: string
          format: date-time
          x-go-type-skip-optional-pointer: false
        result: {$ref: "#/components/schemas/JobResult", x-order: 9}
        problem: {$ref: "#/components/schemas/Problem", x-order: 10}
    JobKind:
      description: What a job does. `monitoring` checks new observations for breaches. It may gain values.
      type: string
      enum: [fit, selection, backtest, batch, verification, monitoring]
    JobStatus:
      description: The last three are final.
      type: string
      enum: [queued, running, succeeded, failed, canceled]
    JobProgress:
      description: The stage in hand, and how many of its chunks are done. A job of one step has no stages, and one without chunks leaves the name and counts of the stage before.
      type: object
      required: [stage, stages, done, total]
      properties:
        stage:
          description: From 1, or 0 before the first.
          type: integer
          x-order: 1
        stages: {type: integer, x-order: 2, description: The number of stages.}
        name: {type: string, x-order: 3, description: "The stage's, for people."}
        done: {type: integer, x-order: 4, description: Its chunks that are done.}
        total: {type: integer, x-order: 5, description: All its chunks.}
    JobResult:
      description: The body of the direct call's answer, such as a Model, a Selection or a Backtest.
      type: object
      additionalProperties: true
    JobPage:
      description: One page of jobs.
      type: object
      required: [jobs]
      properties:
        jobs: {type: array, items: {$ref: "#/components/schemas/Job"}, x-order: 1, description: Newest first.}
        next_cursor: {$ref: "#/components/schemas/NextCursor", x-order: 2}
    Event:
      description: All but `delivery` is the body of the webhook.
      type: object
      required: [id, type, subject, created_at, data, delivery]
      properties:
        id: {type: string, x-order: 1, description: "A UUID, the same in every attempt at delivery."}
        type: {$ref: "#/components/schemas/EventType", x-order: 2}
        subject:
          description: The portfolio's name, or else the model's name or id.
          type: string
          x-order: 3
        created_at: {type: string, format: date-time, x-order: 4, description: When it was stored.}
        data: {$ref: "#/components/schemas/EventData", x-order: 5}
        delivery: {$ref: "#/components/schemas/Delivery", x-order: 6}
    EventType:
      description: A loss beyond its VaR, or a figure above its limit. It may gain values.
      type: string
      enum: [var_breach, limit_breach]
    EventData:
      description: The figures behind an event. Those of a portfolio are amounts of money, and those of a model are returns.
      type: object
      required: [confidence, horizon]
      properties:
        model: {$ref: "#/components/schemas/Identity", x-order: 1}
        portfolio: {$ref: "#/components/schemas/PortfolioIdentity", x-order: 2}
        batch_id:
          description: The batch that found it, if one did.
          type: string
          x-order: 3
        date:
          description: The day of the loss, or the last day behind the VaR.
          type: string
          x-order: 4
        index:
          description: That day's place among the model's returns, from 0.
          type: integer
          x-go-type-skip-optional-pointer: false
          x-order: 5
        confidence: {type: number, format: double, x-order: 6, description: "That of the VaR, as a fraction."}
        horizon: {type: integer, x-order: 7, description: "That of the VaR, in periods of the data."}
        var: {type: number, format: double, x-order: 8, description: Positive for a loss. Absent under a desk's `rule`.}
        loss:
          x-order: 9
          description: For a `var_breach`, the day's loss, as a positive number.
          type: number
          format: double
          x-go-type-skip-optional-pointer: false
        limit:
          x-order: 10
          description: For a `limit_breach`, the most that `var` or `breaches` may be.
          type: number
          format: double
          x-go-type-skip-optional-pointer: false
        units: {$ref: "#/components/schemas/Units", x-order: 9}
        rule: {$ref: "#/components/schemas/FindingRule", x-order: 10}
        breaches: {type: integer, x-order: 11, description: "Under a desk's `rule`, the count over 250 days."}
        message: {type: string, x-order: 12, description: For people; it may change.}
    Delivery:
      description: The state of an event's webhook. Without an address it stays `pending`.
      type: object
      required: [status, attempts]
      properties:
        status:
          x-order: 1
          description: "`abandoned` means that riskd has stopped trying."
          type: string
          enum: [pending, delivered, abandoned]
        attempts: {type: integer, x-order: 2, description: The number of posts so far.}
        delivered_at:
          x-order: 3
          description: When the address accepted it.
          type: string
          format: date-time
          x-go-type-skip-optional-pointer: false
        last_error: {type: string, x-order: 4, description: Why the last post failed.}
    EventPage:
      description: One page of events.
      type: object
      required: [events]
      properties:
        events: {type: array, items: {$ref: "#/components/schemas/Event"}, x-order: 1, description: Newest first.}
        next_cursor: {$ref: "#/components/schemas/NextCursor", x-order: 2}
    BatchRequest:
      description: Give `portfolios`, `positions_file` or both. The data need dates, named series and known units.
      type: object
      additionalProperties: false
      required: [data]
      properties:
        as_of:
          x-order: 1
          description: >-
            A date, `YYYY-MM-DD`. Nothing dated after it is used. The default is the last date of the data.
          type: string
        data: {$ref: "#/components/schemas/Data", x-order: 2}
        spec: {$ref: "#/components/schemas/Spec", x-order: 3}
        model:
          x-order: 4
          description: >-
            A stored model in place of `spec`. It is rolled forward to the as-of date, and must not have seen a
            later day.
          type: string
          x-go-type-skip-optional-pointer: false
        portfolios:
          x-order: 5
          description: Each is the name or `name@version` of a stored portfolio, or an object.
          type: array
          maxItems: 100000
          items:
            oneOf:
              - {type: string}
              - $ref: "#/components/schemas/BatchPortfolio"
        positions_file: {$ref: "#/components/schemas/BatchFile", x-order: 6}
        actual_pnl_file: {$ref: "#/components/schemas/BatchFile", x-order: 7}
        ignore_earlier:
          x-order: 8
          description: >-
            Recompute all history on these positions, even where there are earlier batches. The default is false.
          type: boolean
        basis: {$ref: "#/components/schemas/BatchBasis", x-order: 9}
        window:
          x-order: 10
          description: The days of the historical VaR. The default is 250.
          type: integer
          minimum: 250
          maximum: 2500
          x-go-type-skip-optional-pointer: false
        refit_every:
          x-order: 11
          description: The days between the fits behind recomputed history. The default is 250.
          type: integer
          minimum: 20
          maximum: 250
          x-go-type-skip-optional-pointer: false
        paths:
          x-order: 12
          description: For the simulated 10-day and 20-day figures. The default is 10,000.
          type: integer
          minimum: 1000
          maximum: 1000000
          x-go-type-skip-optional-pointer: false
        seed: {$ref: "#/components/schemas/Seed", x-order: 13}
        multiplier:
          x-order: 14
          description: That of a green backtest. The default is 3.
          type: number
          format: double
          minimum: 3
          maximum: 10
          x-go-type-skip-optional-pointer: false
        stress_period: {$ref: "#/components/schemas/BatchPeriod", x-order: 15}
        liquidity_horizons:
          x-order: 16
          description: "By asset class: 10 (the default), 20, 40, 60 or 120 days."
          type: object
          additionalProperties: {type: integer}
        allow_stale:
          x-order: 17
          description: >-
            Accept data without the as-of date, as on a holiday, and old positions, with a warning. The default is
            false.
          type: boolean
    BatchPortfolio:
      description: >-
        Without `positions`, or `weights` and `value`, it has the positions of its name in `positions_file`, or else
        those of the stored portfolio.
        `net_assets` or a `reference` portfolio make it a fund.
      type: object
      additionalProperties: false
      required: [name]
      properties:
        name: {type: string, x-order: 1, description: The name by which it finds its history in earlier batches.}
        positions: {$ref: "#/components/schemas/Positions", x-order: 2}
        weights: {$ref: "#/components/schemas/Weights", x-order: 2}
        value:
          x-order: 2
          description: >-
            What a weight of 1 is worth. `weights` need it, and it has no default. A negative one reverses every weight.
          type: number
          format: double
          x-go-type-skip-optional-pointer: false
        asset_classes:
          x-order: 3
          description: >-
            By asset: `debt`, `equity`, `fx`, `commodity`, a usual word for one of them, or a class of your own.
          type: object
          additionalProperties: {type: string}
        liquidity_horizons:
          x-order: 4
          description: By asset, in place of that of its class.
          type: object
          additionalProperties: {type: integer}
        limit: {$ref: "#/components/schemas/VarLimit", x-order: 5}
        stress_period: {$ref: "#/components/schemas/BatchPeriod", x-order: 6}
        net_assets:
          x-order: 7
          description: A fund's, in money; no default.
          type: number
          format: double
          minimum: 0
          exclusiveMinimum: true
          x-go-type-skip-optional-pointer: false
        reference: {$ref: "#/components/schemas/Positions", x-order: 8}
        fund_rule: {$ref: "#/components/schemas/FundRule", x-order: 9}
        actual_pnl:
          x-order: 10
          description: >-
            By date; negative for a loss. It adds to that of earlier batches. After the first, a day without it
            counts as a breach.
          type: object
          additionalProperties: {type: number, format: double}
    BatchFile:
      description: >-
        Give one of `text` and `base64`. Positions have a row each, under the headings `portfolio`, `asset`,
        `amount` and optionally `class`, `liquidity_horizon` and more. Actual P&L has a column of dates and one
        for each portfolio, or rows of date, portfolio and amount. An ordinary file needs no option.
      type: object
      additionalProperties: false
      x-go-type-skip-optional-pointer: false
      properties:
        text: {type: string, x-order: 1, description: The content of a CSV file.}
        base64:
          x-order: 2
          description: The bytes of a CSV or xlsx file, which may be gzipped.
          type: string
          format: byte
        portfolio: {type: string, x-order: 3, description: The name for positions that have no column of portfolios.}
        sheet: {type: string, x-order: 4, description: A workbook's sheet.}
        encoding: {type: string, x-order: 5, description: A WHATWG label such as `windows-1250`.}
        decimal: {$ref: "#/components/schemas/DecimalMark", x-order: 6}
        date_order: {$ref: "#/components/schemas/DateOrder", x-order: 7}
        columns:
          x-order: 8
          description: >-
            For positions, the heading of each column that riskd would not find or would take for another, as in
            `{"asset": "Code", "amount": "Worth"}`. The keys are `portfolio`, `asset`, `amount`, `quantity`,
            `price`, `class`, `liquidity_horizon`, `side`, `currency`, `net_assets`, `var_limit`,
            `reference_portfolio`, `fund_rule`, `stress_from`, `stress_to` and `date`. A heading has at most
            200 bytes, and an empty one says that the file has no such column.
          type: object
          additionalProperties: {type: string}
    BatchBasis:
      description: >-
        The VaR on which capital, backtests and limits rest. The default is the `larger` of the other two.
      type: string
      enum: [larger, model, historical]
    BatchPeriod:
      description: >-
        Dates, both included. A stress period without `to` is the 250 trading days from `from`; with no period,
        each portfolio's worst is found.
      type: object
      additionalProperties: false
      x-go-type-skip-optional-pointer: false
      required: [from]
      properties:
        from: {type: string, x-order: 1, description: "The first date, `YYYY-MM-DD`."}
        to: {type: string, x-order: 2, description: The last date.}
    BatchStatus:
      description: A batch is `incomplete` if any portfolio has failed.
      type: string
      enum: [complete, incomplete]
    Batch:
      description: A finished batch. It has no total, because portfolios may overlap and VaRs do not add.
      type: object
      required: [id, status, as_of, date, finished_at, portfolio_count, failed_count, failed, zones, finding_count, settings, manifest]
      properties:
        id: {type: string, x-order: 1, description: Also that of the job which ran it.}
        status: {$ref: "#/components/schemas/BatchStatus", x-order: 2}
        as_of: {type: string, x-order: 3, description: "The date that was asked for, or else the data's last."}
        date:
          x-order: 4
          description: The day of the figures, which is the last trading day up to `as_of`.
          type: string
        finished_at: {type: string, format: date-time, x-order: 5, description: When it was stored.}
        portfolio_count: {type: integer, x-order: 6, description: "Their number, the failed ones included."}
        failed_count: {type: integer, x-order: 6, description: The number of portfolios without figures.}
        failed:
          x-order: 7
          description: Every portfolio without figures.
          type: array
          items: {$ref: "#/components/schemas/BatchFailure"}
        zones: {$ref: "#/components/schemas/BatchZones", x-order: 8}
        finding_count: {type: integer, x-order: 9, description: The number of breaches of VaR and of limits.}
        warnings: {$ref: "#/components/schemas/Warnings", x-order: 10}
        settings: {$ref: "#/components/schemas/BatchSettings", x-order: 11}
        manifest: {$ref: "#/components/schemas/BatchManifest", x-order: 12}
    BatchEntry:
      description: A finished batch in a list.
      type: object
      required: [id, status, as_of, date, finished_at, portfolio_count, failed_count, zones, finding_count]
      properties:
        id: {type: string, x-order: 1, description: Also that of the job which ran it.}
        status: {$ref: "#/components/schemas/BatchStatus", x-order: 2}
        as_of: {type: string, x-order: 3, description: "The date that was asked for, or else the data's last."}
        date:
          x-order: 4
          description: The day of the figures, which is the last trading day up to `as_of`.
          type: string
        finished_at: {type: string, format: date-time, x-order: 5, description: When it was stored.}
        portfolio_count: {type: integer, x-order: 6, description: "Their number, the failed ones included."}
        failed_count: {type: integer, x-order: 7, description: The number of portfolios without figures.}
        zones: {$ref: "#/components/schemas/BatchZones", x-order: 8}
        finding_count: {type: integer, x-order: 9, description: The number of breaches of VaR and of limits.}
    BatchPage:
      description: One page of batches.
      type: object
      required: [batches]
      properties:
        batches:
          x-order: 1
          description: The last submitted first.
          type: array
          items: {$ref: "#/components/schemas/BatchEntry"}
        next_cursor: {$ref: "#/components/schemas/NextCursor", x-order: 2}
    BatchFailure:
      description: Why a portfolio, or the fit as of an earlier day, has no result.
      type: object
      x-go-type-skip-optional-pointer: false
      required: [code, message]
      properties:
        name: {type: string, x-order: 1, description: "That of the portfolio, in a list of failures."}
        code: {type: string, x-order: 2, description: "Stable, for programs. It may gain values."}
        field: {type: string, x-order: 3, description: A path inside the portfolio.}
        message: {type: string, x-order: 4, description: For people; it may change.}
    BatchZones:
      description: The number of portfolios in each zone of the backtest.
      type: object
      required: [green, yellow, red]
      properties:
        green: {type: integer, x-order: 1, description: Up to 4 breaches.}
        yellow: {type: integer, x-order: 2, description: From 5 to 9.}
        red: {type: integer, x-order: 3, description: 10 or more.}
    BatchSettings:
      description: Those of the request, with every default filled in.
      type: object
      required: [basis, window, refit_every, paths, seed, multiplier]
      properties:
        basis: {$ref: "#/components/schemas/BatchBasis", x-order: 1}
        window: {type: integer, x-order: 2, description: The days of the historical VaR.}
        refit_every: {type: integer, x-order: 3, description: The days between the fits behind recomputed history.}
        paths: {type: integer, x-order: 4, description: Those of the simulated figures.}
        seed: {$ref: "#/components/schemas/Seed", x-order: 5}
        multiplier: {type: number, format: double, x-order: 6, description: That of a green backtest.}
        stress_period: {$ref: "#/components/schemas/BatchPeriod", x-order: 7}
        liquidity_horizons:
          x-order: 8
          description: By asset class, in days.
          type: object
          additionalProperties: {type: integer}
        allow_stale: {type: boolean, x-order: 9, description: Whether stale data and positions were accepted.}
    BatchManifest:
      description: >-
        What the batch used and what it gave. None of what it names can be deleted while the batch exists.
      type: object
      required: [input_sha256, portfolios_sha256, results_sha256, dataset_ids, data, models, stored_portfolios,
        earlier_batches, seed, build]
      properties:
        input_sha256:
          x-order: 1
          description: "Of all that was stored at submission: returns, spec, settings, positions and P&L."
          type: string
        portfolios_sha256:
          x-order: 2
          description: Of the portfolios as they were understood, whatever their order.
          type: string
        results_sha256: {type: string, x-order: 3, description: Of the `sha256` of every result.}
        dataset_ids: {type: array, items: {type: string}, x-order: 4, description: The ids of those that gave data.}
        data: {$ref: "#/components/schemas/BatchData", x-order: 5}
        given_model_id: {type: string, x-order: 6, description: The id of the `model` of the request.}
        models:
          x-order: 7
          description: The last is that of the as-of date. The others give the recomputed VaR of earlier days.
          type: array
          items: {$ref: "#/components/schemas/BatchModel"}
        stored_portfolios: {type: array, items: {type: string}, x-order: 8, description: Each as `name@version`.}
        earlier_batches:
          x-order: 9
          description: Where history came from.
          type: array
          items: {$ref: "#/components/schemas/EarlierBatch"}
        seed: {$ref: "#/components/schemas/Seed", x-order: 10}
        build: {$ref: "#/components/schemas/Build", x-order: 11}
    BatchData:
      description: The returns up to the as-of date.
      type: object
      required: [first_date, last_date, days, asset_count, units, return_type, sha256]
      properties:
        first_date: {type: string, x-order: 1, description: That of the first return.}
        last_date: {type: string, x-order: 2, description: That of the last.}
        days: {type: integer, x-order: 3, description: The number of returns of each asset.}
        asset_count: {type: integer, x-order: 4, description: The number of assets.}
        units: {$ref: "#/components/schemas/Units", x-order: 5}
        return_type: {$ref: "#/components/schemas/ReturnType", x-order: 6}
        sha256: {type: string, x-order: 7, description: "Of those returns, in hexadecimal."}
    BatchModel:
      description: One of a batch's fits.
      type: object
      required: [as_of, asset_count, converged, sha256]
      properties:
        id: {type: string, x-order: 1, description: That of the stored model. Absent after a `failure`.}
        as_of: {type: string, x-order: 2, description: The last day that it has seen.}
        description: {type: string, x-order: 3, description: Its spec in words.}
        asset_count: {type: integer, x-order: 4, description: The number of its assets.}
        converged: {type: boolean, x-order: 5, description: Whether the fit reached an optimum.}
        failure: {$ref: "#/components/schemas/BatchFailure", x-order: 6}
        sha256: {type: string, x-order: 7, description: "Of the fit, in hexadecimal."}
    EarlierBatch:
      description: A batch that gave history.
      type: object
      required: [id, date, portfolios]
      properties:
        id: {type: string, x-order: 1, description: The batch's.}
        date: {type: string, x-order: 2, description: The day of its figures.}
        portfolios:
          x-order: 3
          description: Those that have their history from it.
          type: array
          items: {type: string}
    BatchResultPage:
      description: One page of results, and the status of the whole batch.
      type: object
      required: [status, results]
      properties:
        status: {$ref: "#/components/schemas/BatchStatus", x-order: 1}
        results:
          x-order: 2
          description: By the names of their portfolios.
          type: array
          items: {$ref: "#/components/schemas/BatchResult"}
        next_cursor: {$ref: "#/components/schemas/NextCursor", x-order: 3}
    BatchResult:
      description: That of one portfolio. It has either a `failure` or a `report`.
      type: object
      required: [name, sha256]
      properties:
        name: {type: string, x-order: 1, description: The portfolio's.}
        failure: {$ref: "#/components/schemas/BatchFailure", x-order: 2}
        report: {$ref: "#/components/schemas/BatchReport", x-order: 3}
        sha256: {type: string, x-order: 4, description: "Of the result and its daily series, in hexadecimal."}
    BatchReport:
      description: Amounts are in the money of the positions, and positive for a loss.
      type: object
      x-go-type-skip-optional-pointer: false
      required: [total, classes, stress_period, backtest, provenance]
      properties:
        total: {$ref: "#/components/schemas/BatchFigures", x-order: 1}
        classes:
          x-order: 2
          description: Each asset class alone, under the portfolio's stress period and multiplier.
          type: array
          items: {$ref: "#/components/schemas/BatchFigures"}
        stress_period: {$ref: "#/components/schemas/BatchStressPeriod", x-order: 3}
        backtest: {$ref: "#/components/schemas/BatchBacktest", x-order: 4}
        fund: {$ref: "#/components/schemas/BatchFund", x-order: 5}
        var_limit: {$ref: "#/components/schemas/BatchLimit", x-order: 6}
        provenance: {$ref: "#/components/schemas/BatchProvenance", x-order: 7}
        findings:
          x-order: 8
          description: Each is also an event.
          type: array
          items: {$ref: "#/components/schemas/BatchFinding"}
        warnings: {$ref: "#/components/schemas/Warnings", x-order: 9}
    BatchFigures:
      description: >-
        VaR is at 99% and expected shortfall (`es`, the rules' word for CVaR) at 97.5%. `var_10d` is √10 times `var_1d`,
        and `var_10d_direct` checks that on ten-day returns. `es_liquidity_adjusted` is `es_10d` with liquidity
        horizons. Only a class has `class`, `breaches` and `zone`.
      type: object
      required: [var_1d, var_10d, var_10d_direct, stressed_var_10d, es_10d, es_liquidity_adjusted,
        stressed_es_liquidity_adjusted, capital]
      properties:
        class:
          x-order: 1
          description: "`debt`, `equity`, `fx`, `commodity`, `other` or one of your own."
          type: string
        var_1d: {$ref: "#/components/schemas/BatchMeasure", x-order: 2}
        var_10d: {$ref: "#/components/schemas/BatchMeasure", x-order: 3}
        var_10d_direct: {$ref: "#/components/schemas/BatchMeasure", x-order: 4}
        stressed_var_10d:
          x-order: 5
          description: √10 times the one-day VaR of the stress period.
          type: number
          format: double
        es_10d: {$ref: "#/components/schemas/BatchMeasure", x-order: 6}
        es_liquidity_adjusted: {$ref: "#/components/schemas/BatchMeasure", x-order: 7}
        stressed_es_liquidity_adjusted:
          x-order: 8
          description: The expected shortfall of the stress period, with liquidity horizons.
          type: number
          format: double
        capital: {$ref: "#/components/schemas/BatchCapital", x-order: 9}
        breaches:
          x-order: 10
          description: The class's count over 250 days, on hypothetical P&L.
          type: integer
          x-go-type-skip-optional-pointer: false
        zone: {$ref: "#/components/schemas/Zone", x-order: 11}
    BatchMeasure:
      description: One figure by the model and by equally weighted history, in money and positive for a loss.
      type: object
      x-go-type-skip-optional-pointer: false
      required: [model, historical, used]
      properties:
        model: {type: number, format: double, x-order: 1, description: By the fitted model.}
        historical: {type: number, format: double, x-order: 2, description: By past returns.}
        used: {type: number, format: double, x-order: 3, description: The one that `basis` chooses.}
        std_error: {type: number, format: double, x-order: 4, description: That of a simulated `model`.}
    BatchCapital:
      description: >-
        The Basel 2.5 charge. Each part is the larger of the last figure and `multiplier` times its 60-day mean.
      type: object
      required: [multiplier, mean_var_10d, mean_stressed_var_10d, var_charge, stressed_var_charge, charge,
        risk_exposure_amount]
      properties:
        multiplier:
          x-order: 1
          description: That of the settings, plus the backtest's `plus_factor`.
          type: number
          format: double
        mean_var_10d:
          x-order: 2
          description: The 60-day mean of the ten-day VaR, in money.
          type: number
          format: double
        mean_stressed_var_10d: {type: number, format: double, x-order: 3, description: That of the stressed VaR.}
        var_charge: {type: number, format: double, x-order: 4, description: "The part for VaR, in money."}
        stressed_var_charge: {type: number, format: double, x-order: 5, description: The part for stressed VaR.}
        charge: {type: number, format: double, x-order: 6, description: Their sum.}
        risk_exposure_amount: {type: number, format: double, x-order: 7, description: 12.5 times the charge.}
    BatchStressPeriod:
      description: The period behind the stressed figures.
      type: object
      required: [from, to, days, found]
      properties:
        from: {type: string, x-order: 1, description: Its first date.}
        to: {type: string, x-order: 2, description: Its last date.}
        days: {type: integer, x-order: 3, description: The number of its trading days.}
        found: {type: boolean, x-order: 4, description: "It was searched for, and not given."}
    BatchBacktest:
      description: Of the 250 days up to the as-of date.
      type: object
      required: [from, to, hypothetical, breaches, breaches_97_5, model_breaches, historical_breaches, zone,
        plus_factor, frtb_multiplier, desk_passed]
      properties:
        from: {type: string, x-order: 1, description: The first of them that the data have.}
        to: {type: string, x-order: 2, description: The last of them.}
        hypothetical: {$ref: "#/components/schemas/BatchBreaches", x-order: 3}
        actual: {$ref: "#/components/schemas/BatchBreaches", x-order: 4}
        breaches: {type: integer, x-order: 5, description: The larger count at 99%.}
        breaches_97_5: {type: integer, x-order: 6, description: The larger count at 97.5%.}
        model_breaches: {type: integer, x-order: 7, description: Of hypothetical P&L against the model's VaR alone.}
        historical_breaches: {type: integer, x-order: 8, description: Likewise against the historical VaR alone.}
        zone: {$ref: "#/components/schemas/Zone", x-order: 9}
        plus_factor:
          x-order: 10
          description: What Basel 2.5 adds to the multiplier, from 0 to 1.
          type: number
          format: double
        frtb_multiplier: {type: number, format: double, x-order: 11, description: From 1.5 to 2.}
        desk_passed: {type: boolean, x-order: 12, description: At most 12 breaches at 99% and 30 at 97.5%.}
    BatchBreaches:
      description: The days on which the loss, by hypothetical or by actual P&L, was above the VaR.
      type: object
      x-go-type-skip-optional-pointer: false
      required: [at_99, at_97_5, missing, days]
      properties:
        at_99: {type: integer, x-order: 1, description: The count at 99%.}
        at_97_5: {type: integer, x-order: 2, description: The count at 97.5%.}
        missing: {type: integer, x-order: 3, description: Days without a VaR or a P&L. Both counts include them.}
        days: {type: integer, x-order: 4, description: "Days tested: 250, less any before the first actual P&L ever given."}
    BatchFund:
      description: The 99% 20-day VaR over net assets (`absolute`) and over that of the reference (`relative`).
      type: object
      x-go-type-skip-optional-pointer: false
      required: [rule, days, var_20d, passed]
      properties:
        rule: {$ref: "#/components/schemas/FundRule", x-order: 1}
        days: {type: integer, x-order: 2, description: Those behind the historical VaR.}
        var_20d: {$ref: "#/components/schemas/BatchMeasure", x-order: 3}
        reference_var_20d: {$ref: "#/components/schemas/BatchMeasure", x-order: 4}
        absolute: {$ref: "#/components/schemas/BatchLimit", x-order: 5}
        relative: {$ref: "#/components/schemas/BatchLimit", x-order: 6}
        passed: {type: boolean, x-order: 7, description: "Follows `relative` if there is one, and else `absolute`."}
    BatchLimit:
      description: A figure beside its limit. Both are money in `var_limit`, and ratios in a fund.
      type: object
      x-go-type-skip-optional-pointer: false
      required: [value, limit, breached]
      properties:
        value: {type: number, format: double, x-order: 1, description: The figure.}
        limit: {type: number, format: double, x-order: 2, description: The most that it may be.}
        breached: {type: boolean, x-order: 3, description: Whether `value` is above `limit`.}
    BatchProvenance:
      description: Where the VaR of the 250 days before the as-of date came from.
      type: object
      required: [source, recorded_days, recomputed_days, missing_days, look_ahead, message]
      properties:
        source: {type: string, x-order: 1, description: "`earlier_batches`, `recomputed` or `mixed`."}
        recorded_days: {type: integer, x-order: 2, description: The number that earlier batches gave.}
        recomputed_days: {type: integer, x-order: 3, description: The number that were recomputed.}
        missing_days: {type: integer, x-order: 4, description: The number that have no VaR.}
        look_ahead: {type: boolean, x-order: 5, description: A recomputed figure rests on returns of later days.}
        earlier_sha256: {type: string, x-order: 6, description: Of the history that the earlier batch gave.}
        message: {type: string, x-order: 7, description: All this in words.}
    BatchFinding:
      description: A breach of VaR or of a limit. Its figures are money, ratios for a fund, or counts for a desk.
      type: object
      required: [type, portfolio, date, rule, value, limit, message]
      properties:
        type: {$ref: "#/components/schemas/EventType", x-order: 1}
        portfolio: {type: string, x-order: 2, description: The portfolio's name.}
        date: {type: string, x-order: 3, description: "The day of the loss, or that of the batch's figures."}
        rule: {$ref: "#/components/schemas/FindingRule", x-order: 4}
        value: {type: number, format: double, x-order: 5, description: "For a breach, the loss."}
        limit: {type: number, format: double, x-order: 6, description: "For a breach, the VaR."}
        message: {type: string, x-order: 7, description: For people; it may change.}
    FindingRule:
      description: >-
        What a batch tested. A `var_breach` is of `hypothetical` or `actual` P&L, and the others are limits. Those of a
        desk bound a count of breaches. It may gain values.
      type: string
      enum: [hypothetical, actual, var_limit, fund_absolute, fund_relative, desk_99, desk_97_5]
    FundRule:
      description: The law whose limits a fund has. The default is `ucits`. It may gain values.
      type: string
      enum: [ucits, sec_18f4]
    BatchVerification:
      description: A batch against its recomputation.
      type: object
      required: [batch_id, matches, identical, within_rounding, different, largest_rounding, build]
      properties:
        batch_id: {type: string, x-order: 1, description: The id of the batch.}
        matches:
          x-order: 2
          description: The hashes of the manifest hold, and every figure is the same but for rounding.
          type: boolean
        identical: {type: integer, x-order: 3, description: The portfolios that are the same to the bit.}
        within_rounding: {type: integer, x-order: 4, description: "Those within 1e-9, relative."}
        different: {type: integer, x-order: 5, description: Those that differ by more.}
        largest_rounding:
          x-order: 6
          description: The largest relative gap within rounding.
          type: number
          format: double
        differences:
          x-order: 7
          description: The first 100.
          type: array
          items: {$ref: "#/components/schemas/BatchDifference"}
        more_differences: {type: integer, x-order: 8, description: The number beyond those listed.}
        build: {$ref: "#/components/schemas/Build", x-order: 9}
    BatchDifference:
      description: A figure that did not match.
      type: object
      required: [portfolio, figure, stored, recomputed]
      properties:
        portfolio: {type: string, x-order: 1, description: Empty for a difference in the batch as a whole.}
        figure: {type: string, x-order: 2, description: Its path in the JSON.}
        stored: {type: string, x-order: 3, description: "The batch's value, as text."}
        recomputed: {type: string, x-order: 4, description: "The new value, as text."}
    BatchExport:
      description: A whole batch as JSON.
      type: object
      required: [summary, results]
      properties:
        summary: {$ref: "#/components/schemas/Batch"}
        results: {type: array, items: {$ref: "#/components/schemas/BatchResult"}, description: One entry a portfolio.}
    BatchFormat:
      description: The form of the file. The default is `json`.
      type: string
      enum: [json, csv, xlsx]
    BatchLayout:
      description: >-
        `figures` has a row for each portfolio and class, `corep` is C 24.00, `ffiec` is form 102, `findings` has
        breaches and warnings, and `daily` each day of the backtest. The default is `figures` for CSV,
        and for xlsx a sheet for each but `daily`.
      type: string
      enum: [figures, corep, ffiec, findings, daily]
    Scope:
      description: >-
        `read` may read and compute. `write` may also store, submit and cancel. `admin` may also delete, and read
        the audit log.
      type: string
      enum: [read, write, admin]
    Caller:
      description: Whose the credential is.
      type: object
      required: [id, scope]
      properties:
        id:
          x-order: 1
          description: "`key:` and the key's id, `oidc:` and the token's subject, or `anonymous` if riskd asks for no credentials."
          type: string
        name: {type: string, x-order: 2, description: That of the key or of the token's user.}
        scope: {$ref: "#/components/schemas/Scope", x-order: 3}
        expires_at: {type: string, format: date-time, x-order: 4, description: Absent if the credential does not expire.}
    AuditAction:
      description: >-
        A job is `submitted` and may be `canceled`, and a key `revoked`. All else is `created` and `deleted`. It may
        gain values.
      type: string
      enum: [created, deleted, submitted, canceled, revoked]
    AuditKind:
      description: The type of the thing acted on. It may gain values.
      type: string
      enum: [model, dataset, portfolio, backtest, batch, job, key]
    AuditEntry:
      description: One change. What a job stores has the caller and `request_id` of the job's submission.
      type: object
      required: [id, created_at, caller, action, kind]
      properties:
        id: {type: string, x-order: 1, description: That of the entry.}
        created_at: {type: string, format: date-time, x-order: 2, description: When the change was made.}
        caller: {type: string, x-order: 3, description: "The id of a `Caller`, or for a command `local:` and the system's user."}
        caller_name: {type: string, x-order: 4, description: The caller's name at that time.}
        request_id: {type: string, x-order: 5, description: As in the log. Absent for a command.}
        action: {$ref: "#/components/schemas/AuditAction", x-order: 6}
        kind: {$ref: "#/components/schemas/AuditKind", x-order: 7}
        subject_id: {type: string, x-order: 8, description: The id of the thing. A portfolio has none.}
        name: {type: string, x-order: 9, description: "The name of the thing, if it has one. For a job, its `kind`."}
        version: {type: integer, format: int64, x-order: 10, description: "Its version, if it has one."}
    AuditPage:
      description: One page of the audit log.
      type: object
      required: [entries]
      properties:
        entries: {type: array, items: {$ref: "#/components/schemas/AuditEntry"}, x-order: 1, description: Newest first.}
        next_cursor: {$ref: "#/components/schemas/NextCursor", x-order: 2}
    Health:
      description: The answer of a probe.
      type: object
      required: [status]
      properties:
        status:
          description: Always `ok`.
          type: string
    Problem:
      description: An error, as RFC 9457 lays it out.
      type: object
      required: [type, title, status, code, detail, request_id]
      properties:
        type:
          x-order: 1
          description: Always `about:blank`; `code` tells problems apart.
          type: string
        title:
          x-order: 2
          description: The name of the HTTP status.
          type: string
        status:
          x-order: 3
          description: The HTTP status.
          type: integer
        code:
          x-order: 4
          description: Stable, for programs. It may gain values.
          type: string
        field:
          x-order: 5
          description: The input at fault, such as `data.returns[3]`. Positions count from 0.
          type: string
        path:
          x-order: 6
          description: >-
            The steps of `field`, such as `["data", "returns", 3]`: a string is a member's name, which may hold
            dots, and a number is a position. A job stores only `field`, so its problem splits a name at each dot.
            It is left out where `field` hides a secret, or is cut at 200 bytes.
          type: array
          items:
            oneOf: [{type: string}, {type: integer}]
        detail:
          x-order: 7
          description: What is wrong and what to do, for people; it may change.
          type: string
        request_id:
          x-order: 8
          description: The same as the `X-Request-Id` header and the log's `request_id`.
          type: string
