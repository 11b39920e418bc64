openapi: 3.0.3
info:
  title: riskd
  version: "1"
  license:
    name: MIT
  description: |
    Fits GARCH models to a series of returns or prices, stores them, and gives volatility
    forecasts, value at risk (VaR) and conditional value at risk (CVaR).

    Figures are in the units of the returns. VaR and CVaR are positive for a loss. A figure that
    is undefined is null, never NaN. Read `warnings`: a doubtful result always carries one.

    Requests are strict. An unknown field, an unknown query parameter, or a null anywhere but in a
    series is refused with a problem (RFC 9457) that names the field. Responses may gain fields.

    The examples hold simulated data. Run them from the top: the first stores the model `demo`,
    which the later ones use and at last delete.
servers:
  - url: /
tags:
  - name: fit
    description: Calls that take data.
  - name: risk
    description: Forecasts, VaR and CVaR from a stored model.
  - name: models
    description: Stored models. They never change.
  - name: operations
    description: Probes, metrics and this contract.
paths:
  /v1/models:
    post:
      operationId: createModel
      tags: [fit]
      summary: Fit a model and store it
      description: Fitting again under the same name stores that name's next version.
      parameters:
        - name: Idempotency-Key
          in: header
          description: >-
            Makes a retry safe. The same key with the same request returns the model that the first
            call stored; with another request it gets 409. Up to 255 printable ASCII characters.
          schema: {type: string, minLength: 1, maxLength: 255}
          x-go-type-skip-optional-pointer: false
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
      responses:
        "201":
          description: The stored model.
          headers:
            Location:
              description: The model's path, by id.
              required: true
              schema: {type: string}
            Server-Timing: {$ref: "#/components/headers/Server-Timing"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Model"}
        default: {$ref: "#/components/responses/Error"}
    get:
      operationId: listModels
      tags: [models]
      summary: List stored models, newest first
      parameters:
        - name: name
          in: query
          description: Only the versions of this name.
          schema: {type: string}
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
        - name: limit
          in: query
          description: The most models on a page.
          schema: {type: integer, minimum: 1, maximum: 500, default: 50}
          x-go-type-skip-optional-pointer: false
        - name: cursor
          in: query
          description: The `next_cursor` of the page before. Keep the filters the same.
          schema: {type: string}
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
      operationId: forecast
      tags: [risk]
      summary: Forecast the mean and variance
      parameters:
        - name: horizon
          in: query
          description: The number of steps. A step is one period of the data.
          schema: {type: integer, minimum: 1, maximum: 10000, default: 1}
          example: 10
          x-go-type-skip-optional-pointer: false
        - name: periods_per_year
          in: query
          description: >-
            Steps in a year, for the annualized figures. The default follows the model's
            `data.frequency` (252, 365, 52, 12, 4 or 1), and is 252 without dates. Intraday and
            irregular data have no default.
          schema: {type: number, format: double, minimum: 0, exclusiveMinimum: true, maximum: 1000000000}
          x-go-type-skip-optional-pointer: false
      responses:
        "200":
          description: One entry a step.
          headers:
            Server-Timing: {$ref: "#/components/headers/Server-Timing"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Forecast"}
        default: {$ref: "#/components/responses/Error"}
  /v1/models/{ref}/var:
    parameters:
      - $ref: "#/components/parameters/Ref"
    post:
      operationId: modelVar
      tags: [risk]
      summary: VaR and CVaR from a stored model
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
      responses:
        "200":
          description: One result a confidence.
          headers:
            Server-Timing: {$ref: "#/components/headers/Server-Timing"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Risk"}
        default: {$ref: "#/components/responses/Error"}
  /v1/var:
    post:
      operationId: fitVar
      tags: [fit]
      summary: Fit a model and give its VaR and CVaR in one call
      description: Stores nothing, and works while the database is down.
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
      responses:
        "200":
          description: One result a confidence, and the fit behind them.
          headers:
            Server-Timing: {$ref: "#/components/headers/Server-Timing"}
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Risk"}
        default: {$ref: "#/components/responses/Error"}
  /healthz:
    get:
      operationId: health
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
      operationId: ready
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
      operationId: metrics
      tags: [operations]
      summary: Prometheus metrics
      responses:
        "200":
          description: The Prometheus text format.
          content:
            text/plain:
              schema: {type: string}
  /openapi.yaml:
    get:
      operationId: contract
      tags: [operations]
      summary: This contract
      responses:
        "200":
          description: OpenAPI 3.0.
          content:
            application/yaml:
              schema: {type: object}
components:
  parameters:
    Ref:
      name: ref
      in: path
      required: true
      description: A model's id, a name (its latest version) or `name@version`.
      schema: {type: string}
      example: demo
  headers:
    Server-Timing:
      description: "`compute;dur=MILLISECONDS`: the computation alone, without the queue, JSON or the database."
      required: true
      schema: {type: string}
  responses:
    Error:
      description: >-
        400 for malformed JSON or a malformed parameter, 404, 405, 408 for a body that came too slowly,
        409 for a reused `Idempotency-Key`, 413 for a body past the limit, 415, 422 for a well-formed
        request that cannot be accepted, 429 when the queue is full, 500, and 503 when the database
        is down or time ran out. 429 and 503 carry `Retry-After`.
      headers:
        Retry-After:
          description: Seconds to wait before trying again.
          schema: {type: integer}
      content:
        application/problem+json:
          schema: {$ref: "#/components/schemas/Problem"}
  schemas:
    ModelRequest:
      type: object
      additionalProperties: false
      required: [data]
      properties:
        name:
          description: >-
            A letter or digit, then letters, digits, `.`, `_` and `-`. Case matters. It may not have
            the form of an id (a UUID). A model without a name is reached by its id.
          type: string
          pattern: "^[A-Za-z0-9][A-Za-z0-9._-]*$"
          maxLength: 128
          x-go-type-skip-optional-pointer: false
        data: {$ref: "#/components/schemas/Data"}
        spec: {$ref: "#/components/schemas/Spec"}
        inference: {$ref: "#/components/schemas/Inference"}
    VarRequest:
      type: object
      additionalProperties: false
      properties:
        confidence: {$ref: "#/components/schemas/Confidences"}
        horizon: {$ref: "#/components/schemas/VarHorizon"}
        method: {$ref: "#/components/schemas/Method"}
        value: {$ref: "#/components/schemas/Value"}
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
        value: {$ref: "#/components/schemas/Value"}
    Confidences:
      description: Confidence levels as fractions; 0.99 is the loss exceeded one time in a hundred.
      type: array
      minItems: 1
      maxItems: 100
      default: [0.99]
      items: {type: number, format: double, minimum: 0.5, exclusiveMinimum: true, maximum: 1, exclusiveMaximum: true}
    VarHorizon:
      description: The holding period, in periods of the data.
      type: integer
      minimum: 1
      maximum: 1
      default: 1
      x-go-type-skip-optional-pointer: false
    Method:
      description: "`parametric` takes the quantile and the tail mean of the fitted distribution."
      type: string
      enum: [parametric]
      default: parametric
    Value:
      description: >-
        The holding: its worth in money or, for `absolute` units, the quantity held. Negative for a
        short position, whose losses are in the upper tail. Needs the data's `units` to be known.
      type: number
      format: double
      x-go-type-skip-optional-pointer: false
    Data:
      description: One series, oldest first. Give either `returns` or `prices`.
      type: object
      additionalProperties: false
      properties:
        returns: {$ref: "#/components/schemas/Series"}
        prices: {$ref: "#/components/schemas/Series"}
        dates:
          description: >-
            One for each value: all dates (2024-01-31) or all timestamps (2024-01-31T16:00:00, with or
            without a zone), strictly in order. A list that is wholly newest first is reversed, with a warning.
          type: array
          items: {type: string}
        units: {$ref: "#/components/schemas/Units"}
        return_type: {$ref: "#/components/schemas/ReturnType"}
        missing: {$ref: "#/components/schemas/Missing"}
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
        unchanged: it repeats the last price, or puts a return of 0.
      type: string
      enum: [error, drop, fill]
      default: error
    Spec:
      description: >-
        The model: mean × volatility × distribution. The default is a constant mean and GARCH(1,1)
        with t errors. In a response every default is filled in.
      type: object
      additionalProperties: false
      properties:
        mean: {$ref: "#/components/schemas/MeanSpec", x-order: 1}
        volatility: {$ref: "#/components/schemas/VolatilitySpec", x-order: 2}
        distribution: {$ref: "#/components/schemas/Distribution", x-order: 3}
        presample: {$ref: "#/components/schemas/Presample", x-order: 4}
        fixed: {$ref: "#/components/schemas/FixedParams", x-order: 5}
    MeanSpec:
      type: object
      additionalProperties: false
      properties:
        type: {$ref: "#/components/schemas/MeanType"}
    MeanType:
      description: "`constant` estimates `mu`; `zero` has no parameter."
      type: string
      enum: [constant, zero]
    VolatilitySpec:
      type: object
      additionalProperties: false
      properties:
        type: {$ref: "#/components/schemas/VolatilityType", x-order: 1}
        arch:
          x-order: 2
          description: Lags of the squared shock (`alpha1`…). Default 1.
          type: integer
          minimum: 0
          maximum: 30
          x-go-type-skip-optional-pointer: false
        asym:
          x-order: 3
          description: Lags of the squared negative shock (`gamma1`…), for `gjr` alone. Default 1.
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
    VolatilityType:
      description: "`gjr` adds a term for negative shocks to `garch`; `arch` is `garch` without lags of the variance."
      type: string
      enum: [garch, gjr, arch]
    Distribution:
      description: The law of the standardized shocks, scaled to variance 1. `t` has the parameter `nu`.
      type: string
      enum: [normal, t]
    Presample:
      description: >-
        How the variance recursion starts: from the sample variance (as ARCHModels.jl), from the mean
        squared residual (as gretl), or from a weighted mean of the first 75 squares (as Python's arch).
      type: string
      enum: [sample_variance, mean_square, backcast]
      default: sample_variance
    FixedParams:
      description: Parameters held at given values, by name and in the units of the returns.
      type: object
      additionalProperties: {type: number, format: double}
    Inference:
      description: The kind of standard errors. `robust` is the sandwich estimator.
      type: string
      enum: [robust, hessian, outer_product, none]
      default: robust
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
          type: string
        version:
          x-order: 3
          description: Counts from 1 within a name. A model without a name is version 1.
          type: integer
          format: int64
        created_at:
          x-order: 4
          type: string
          format: date-time
    Fit:
      description: An estimated model, with what an audit needs to repeat it.
      type: object
      required: [spec, inference, nobs, params, std_errors, param_status, loglik, aic, bic, converged, iterations,
        persistence, half_life, long_run_variance, long_run_volatility, state, data, build, warnings]
      properties:
        spec: {$ref: "#/components/schemas/Spec", x-order: 1}
        inference: {$ref: "#/components/schemas/Inference", x-order: 2}
        nobs:
          x-order: 3
          description: The number of returns in the likelihood.
          type: integer
        params: {$ref: "#/components/schemas/Params", x-order: 4}
        std_errors: {$ref: "#/components/schemas/StdErrors", x-order: 5}
        param_status: {$ref: "#/components/schemas/ParamStatuses", x-order: 6}
        loglik:
          x-order: 7
          description: The log-likelihood, constants included.
          type: number
          format: double
        aic:
          x-order: 8
          description: 2k − 2·loglik, for k parameters that are not fixed.
          type: number
          format: double
        bic:
          x-order: 9
          description: k·ln(nobs) − 2·loglik.
          type: number
          format: double
        converged:
          x-order: 10
          description: True only if the conditions for an optimum were checked and hold.
          type: boolean
        iterations:
          x-order: 11
          description: Steps of the optimizer.
          type: integer
        persistence:
          x-order: 12
          description: The share of a shock to the variance that is left one period later.
          type: number
          format: double
        half_life:
          x-order: 13
          description: Periods until half of a shock to the variance is gone; null if persistence is at its cap.
          type: number
          format: double
          nullable: true
          x-go-type-skip-optional-pointer: false
        long_run_variance:
          x-order: 14
          description: The limit of the one-period variance forecast; null if persistence is at its cap.
          type: number
          format: double
          nullable: true
          x-go-type-skip-optional-pointer: false
        long_run_volatility:
          x-order: 15
          description: The square root of `long_run_variance`, for one period.
          type: number
          format: double
          nullable: true
          x-go-type-skip-optional-pointer: false
        param_covariance:
          x-order: 16
          description: >-
            The covariance of the estimates, in the order of `params`. The row and column of a parameter
            without a standard error are zero. Absent if no parameter has one.
          type: array
          items:
            type: array
            items: {type: number, format: double}
        state: {$ref: "#/components/schemas/State", x-order: 17}
        data: {$ref: "#/components/schemas/DataSummary", x-order: 18}
        build: {$ref: "#/components/schemas/Build", x-order: 19}
        warnings: {$ref: "#/components/schemas/Warnings", x-order: 20}
    Params:
      description: "The parameters in the model's order: `mu`, `omega`, `alpha1`…, `gamma1`…, `beta1`…, `nu`."
      type: object
      additionalProperties: {type: number, format: double}
    StdErrors:
      description: >-
        The standard error of each parameter. It is null for one that is fixed, derived or on a bound,
        or where a warning says why. With `inference` none the object is empty.
      type: object
      additionalProperties: {type: number, format: double, nullable: true}
    ParamStatuses:
      description: How each parameter got its value.
      type: object
      additionalProperties: {$ref: "#/components/schemas/ParamStatus"}
    ParamStatus:
      type: string
      enum: [estimated, at_bound, fixed, derived]
    State:
      description: The end of the sample, from which forecasts start. Lists are oldest first, and as long as the longest lag.
      type: object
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
      description: The data as it was understood.
      type: object
      required: [holds, return_type, dropped, filled, sha256]
      properties:
        holds: {$ref: "#/components/schemas/Holds", x-order: 1}
        units: {$ref: "#/components/schemas/Units", x-order: 2}
        return_type: {$ref: "#/components/schemas/ReturnType", x-order: 3}
        frequency: {$ref: "#/components/schemas/Frequency", x-order: 4}
        first_date:
          x-order: 5
          description: The date of the first return.
          type: string
        last_date:
          x-order: 6
          description: The date of the last return.
          type: string
        last_price:
          x-order: 7
          description: The last price, if prices were given.
          type: number
          format: double
          x-go-type-skip-optional-pointer: false
        dropped:
          x-order: 8
          description: Rows dropped for a gap.
          type: integer
        filled:
          x-order: 9
          description: Gaps filled.
          type: integer
        sha256:
          x-order: 10
          description: >-
            In hexadecimal, the SHA-256 of the returns as little-endian 64-bit floats, followed by each
            return's date and a line feed.
          type: string
    Holds:
      description: What the request gave.
      type: string
      enum: [returns, prices]
    Frequency:
      description: The spacing of the dates. `daily` has a weekend; `calendar_daily` has all seven days.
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
          description: The vector path; `avx512`, `avx2` or `go`.
          type: string
    ModelPage:
      type: object
      required: [models]
      properties:
        models:
          x-order: 1
          type: array
          items: {$ref: "#/components/schemas/Model"}
        next_cursor:
          x-order: 2
          description: Pass as `cursor` for the next page. Absent on the last.
          type: string
    Forecast:
      type: object
      required: [model, nobs, periods_per_year, steps, warnings]
      properties:
        model: {$ref: "#/components/schemas/Identity", x-order: 1}
        as_of: {$ref: "#/components/schemas/AsOf", x-order: 2}
        nobs: {$ref: "#/components/schemas/Origin", x-order: 3}
        units: {$ref: "#/components/schemas/Units", x-order: 4}
        periods_per_year:
          x-order: 5
          description: The number used for the annualized figures. If it is not known, it and they are null.
          type: number
          format: double
          nullable: true
          x-go-type-skip-optional-pointer: false
        steps:
          x-order: 6
          type: array
          items: {$ref: "#/components/schemas/ForecastStep"}
        warnings: {$ref: "#/components/schemas/Warnings", x-order: 7}
    ForecastStep:
      type: object
      required: [step, mean, variance, volatility, cumulative_mean, cumulative_variance, cumulative_volatility,
        annualized_volatility, annualized_cumulative_volatility]
      properties:
        step:
          x-order: 1
          description: Periods after the last observation, from 1.
          type: integer
        for_date: {$ref: "#/components/schemas/ForDate", x-order: 2}
        mean:
          x-order: 3
          description: The expected return of this step.
          type: number
          format: double
        variance:
          x-order: 4
          description: The expected variance of this step's return.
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
    Risk:
      description: VaR and CVaR. It has `model` if the model is stored, and `fit` if it is not.
      type: object
      required: [method, nobs, results, warnings]
      properties:
        method: {$ref: "#/components/schemas/Method", x-order: 1}
        as_of: {$ref: "#/components/schemas/AsOf", x-order: 2}
        nobs: {$ref: "#/components/schemas/Origin", x-order: 3}
        units: {$ref: "#/components/schemas/Units", x-order: 4}
        value: {$ref: "#/components/schemas/Value", x-order: 5}
        results:
          x-order: 6
          description: In the order of `confidence`.
          type: array
          items: {$ref: "#/components/schemas/RiskResult"}
        warnings: {$ref: "#/components/schemas/Warnings", x-order: 7}
        model: {$ref: "#/components/schemas/Identity", x-order: 8}
        fit: {$ref: "#/components/schemas/Fit", x-order: 9}
    RiskResult:
      type: object
      required: [confidence, horizon, var, cvar]
      properties:
        confidence:
          x-order: 1
          type: number
          format: double
        horizon:
          x-order: 2
          type: integer
        for_date: {$ref: "#/components/schemas/ForDate", x-order: 3}
        var:
          x-order: 4
          description: The loss that is exceeded with probability 1 − confidence, in the units of the returns.
          type: number
          format: double
        cvar:
          x-order: 5
          description: The mean loss beyond `var` (expected shortfall).
          type: number
          format: double
        var_amount:
          x-order: 6
          description: "`var` as money, linear in the return. Present if `value` was given."
          type: number
          format: double
          x-go-type-skip-optional-pointer: false
        cvar_amount:
          x-order: 7
          description: "`cvar` as money."
          type: number
          format: double
          x-go-type-skip-optional-pointer: false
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
      type: object
      required: [code, message]
      x-go-type: fault.Warning
      x-go-type-import: {path: github.com/riskd/riskd/pkg/fault}
      properties:
        code:
          description: Stable, for programs.
          type: string
        message:
          description: For people; it may change.
          type: string
    Health:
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
          type: integer
        code:
          x-order: 4
          description: Stable, for programs.
          type: string
        field:
          x-order: 5
          description: The input at fault, such as `data.returns[3]`. Positions count from 0.
          type: string
        detail:
          x-order: 6
          description: What is wrong and what to do, for people; it may change.
          type: string
        request_id:
          x-order: 7
          description: The same as the `X-Request-Id` header and the log's `request_id`.
          type: string
