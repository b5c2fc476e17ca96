<script>
  let { remote } = $props();
  const model = $state({ note: undefined });

  export async function open(label) {
    const note = await remote.life.make(label);
    model.note = note;
    return model.note === note;
  }
</script>

{#await remote.life.echo("call") then text}{text}{/await}
{#if model.note}{#await model.note.label then label}{label}{/await}{/if}
