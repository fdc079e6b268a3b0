_target_: data_gen.taxi.Taxi
path: null # null: the only CSV file in $CALI_DATA_DIR/taxi
n_rows: 5000
with_paper_trips: true # the only rows with labels
